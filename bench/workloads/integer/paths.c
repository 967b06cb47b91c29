/* Shortest paths between all pairs, by functions that take two-dimensional arrays as parameters. */
#include <stdio.h>

enum { ROUNDS = 100, CITIES = 180 };

static long road[CITIES][CITIES], distance[CITIES][CITIES], seed;

static void survey(long n, long a[n][n]) {
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++) {
            seed = (seed * 4093 + 12345) % 67108859;
            a[i][j] = i == j ? 0 : 1 + seed % 1000;
        }
}

static long shortest(long n, long a[n][n], long d[n][n]) {
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++) d[i][j] = a[i][j];
    for (long k = 0; k < n; k++)
        for (long i = 0; i < n; i++)
            for (long j = 0; j < n; j++) {
                long via = d[i][k] + d[k][j];
                if (via < d[i][j]) d[i][j] = via;
            }
    long total = 0;
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++) total += d[i][j];
    return total;
}

int main(void) {
    long check = 0;
    for (long round = 1; round <= ROUNDS; round++) {
        survey(CITIES, road);
        check += shortest(CITIES, road, distance);
    }
    printf("%ld\n", check);
}
