/* Fannkuch: for every permutation, reverse as many leading elements as the first one says until it
   is 1. Prints the most reversals that any permutation took, and their total. */
#include <stdbool.h>
#include <stdio.h>

enum { ROUNDS = 30, N = 9 };

static long order[N + 1], pile[N + 1], turns[N + 1];

/* Moves order on by rotating its prefixes; false after the last. */
static bool advance(void) {
    for (long k = 2; k <= N; k++) {
        long first = order[1];
        for (long i = 2; i <= k; i++) order[i - 1] = order[i];
        order[k] = first;
        if (++turns[k] < k) return true;
        turns[k] = 0;
    }
    return false;
}

int main(void) {
    long most = 0, total = 0;
    for (long i = 1; i <= N; i++) order[i] = i;
    for (long round = 1; round <= ROUNDS; round++)
        do {
            for (long i = 1; i <= N; i++) pile[i] = order[i];
            long flips = 0;
            while (pile[1] != 1) {
                for (long i = 1, j = pile[1]; i < j; i++, j--) {
                    long t = pile[i];
                    pile[i] = pile[j];
                    pile[j] = t;
                }
                flips++;
            }
            if (flips > most) most = flips;
            total += flips;
        } while (advance());
    printf("%ld %ld\n", most, total);
}
