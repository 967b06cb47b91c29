% Parameters in either brackets, empty ones, and a define that defines.
BEGIN
  FILE OUT(KIND=REMOTE);
  DEFINE SHOW(LIST) = WRITE(OUT, <9I4>, LIST) #,
    SQUARE[X] = ((X) * (X)) #,
    SIGNED(SIGN, N) = (SIGN N) #,
    LOW = [3:4] #,
    CONSTANT(NAME, V) = DEFINE NAME = V # #,
    I4 = WRONG #,
    NINE(A, B, C, D, E, F, G, H, I) = A + B + C + D + E + F + G + H + I #,
    TEXT = "A # IN A STRING" #;
  CONSTANT(TEN, 10);
  SHOW(SQUARE[SQUARE[1 + 1]]);
  SHOW(SIGNED(, 3) - SIGNED(-, 4));
  SHOW(MAX(TEN, (255).LOW));
  SHOW(NINE(1, 2, 3, 4, 5, 6, 7, 8, 9));
  BEGIN INTEGER TEN; TEN := 3; SHOW(TEN) END TEN IS A REMARK HERE;
  SHOW(TEN);
  DISPLAY(TEXT)
END.
