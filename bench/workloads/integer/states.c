/* A scanner as a state machine of switch and goto over global variables. Its input is a tape of
   character classes. */
#include <stdio.h>

enum { ROUNDS = 900, LAST = 200000 };
enum { LETTER, DIGIT, BLANK, QUOTE, MARK, STOPPER };

static long tape[LAST + 2], pass, place, class, seed, length, amount;
static long words, longest, total, quoted, marks;

static void next(void) {
    class = tape[place++];
}

int main(void) {
    for (place = 0; place < LAST; place++) {
        seed = (seed * 4093 + 12345) % 67108859;
        long n = seed % 100;
        tape[place] = n < 55 ? LETTER : n < 75 ? DIGIT : n < 92 ? BLANK : n < 94 ? QUOTE : MARK;
    }
    tape[LAST] = STOPPER;

start:
    place = ++pass % 100;
between:
    next();
dispatch:
    switch (class) {
    case LETTER: length = 1; goto in_word;
    case DIGIT: amount = place % 10; goto in_number;
    case BLANK: goto between;
    case QUOTE: goto in_string;
    case MARK: marks++; goto between;
    case STOPPER: goto finish;
    }
in_word:
    next();
    if (class <= DIGIT) {
        length++;
        goto in_word;
    }
    words++;
    if (length > longest) longest = length;
    goto dispatch;
in_number:
    next();
    if (class == DIGIT) {
        amount = (amount * 10 + place % 10) % 1000;
        goto in_number;
    }
    total += amount;
    goto dispatch;
in_string:
    next();
    switch (class) {
    case QUOTE:
    case MARK: goto between;
    case STOPPER: goto finish;
    default: quoted++; goto in_string;
    }
finish:
    if (pass < ROUNDS) goto start;
    printf("%ld %ld %ld %ld %ld\n", words, longest, total, quoted, marks);
}
