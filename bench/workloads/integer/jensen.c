/* Jensen's device: one sum function, given a pointer to its index and a function for its term,
   forms inner products, a trace and a double sum. */
#include <stdio.h>

enum { ROUNDS = 20000, N = 200 };

static long a[N + 1][N + 1], x[N + 1], y[N + 1], i, j;

static long sum(long *k, long low, long high, long (*term)(void)) {
    long s = 0;
    for (*k = low; *k <= high; ++*k) s += term();
    return s;
}

static long product(void) { return a[i][j] * x[j]; }
static long diagonal(void) { return a[i][i] * y[i]; }
static long element(void) { return a[j][i] + y[j]; }
static long column(void) { return sum(&j, 1, i, element); }

int main(void) {
    long check = 0;
    for (i = 1; i <= N; i++) {
        x[i] = i;
        for (j = 1; j <= N; j++) a[i][j] = (i * i + 3 * j) % 19;
    }
    for (long round = 1; round <= ROUNDS; round++) {
        for (i = 1; i <= N; i++) y[i] = sum(&j, 1, N, product) % 1009;
        check = (check * 31 + sum(&i, 1, N, diagonal) + sum(&i, 1, N, column)) % 1000000007;
        for (i = 1; i <= N; i++) x[i] = y[i] + round % 7;
    }
    printf("%ld\n", check);
}
