/* The sieve of Eratosthenes. Prints how many primes all rounds found. */
#include <stdbool.h>
#include <stdio.h>

enum { ROUNDS = 480, LIMIT = 500000 };

static bool prime[LIMIT + 1];

int main(void) {
    long count = 0;
    for (long round = 1; round <= ROUNDS; round++) {
        long top = LIMIT - round;
        for (long i = 2; i <= top; i++) prime[i] = true;
        for (long i = 2; i <= top; i++)
            if (prime[i]) {
                count++;
                for (long k = i + i; k <= top; k += i) prime[k] = false;
            }
    }
    printf("%ld\n", count);
}
