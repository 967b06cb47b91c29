/* Fibonacci numbers by double recursion: the cost of a call. */
#include <stdio.h>

enum { ROUNDS = 320 };

static long fib(long n) {
    return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

int main(void) {
    long total = 0;
    for (long round = 1; round <= ROUNDS; round++) total += fib(30 + round % 2);
    printf("%ld\n", total);
}
