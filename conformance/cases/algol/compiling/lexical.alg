% Remarks, letter case, other spellings, numbers and string codes.
begin
  file Out(kind=remote);
  integer array A lb 0:1 rb;
  real Long_Name_1;
  procedure Show(X) "and then" (Y); value X, Y; real X, Y;
    write(Out, <2(h12, x1)>, X, Y);
  A comment between any two tokens; [1] := 69.;
  Long_name_1 := @2;
  Show(A[1]) "a remark that is a comma" (integer(LONG_NAME_1));
  Show(real(false ! ^ (1 ^= 1)).[0:1], 1"101");
  Show(2"123", 3"17");
  Show(4"0A" "B", 7"A");
  Show(48"C1" 8"B", 80"A");
  Show(""", 470"41");
  begin display("A" !! "B") end of a remark
end.
