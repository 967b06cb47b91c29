/* Products of square matrices. Prints the mean of their traces. */
#include <stdio.h>

enum { ROUNDS = 140, N = 200 };

static double a[N + 1][N + 1], b[N + 1][N + 1], c[N + 1][N + 1];

int main(void) {
    double trace = 0;
    for (long round = 1; round <= ROUNDS; round++) {
        for (long i = 1; i <= N; i++)
            for (long j = 1; j <= N; j++) {
                a[i][j] = (double)(i - j + round) / (i + j + 1);
                b[i][j] = (double)(i + 2 * j) / (3 * N + round);
            }
        for (long i = 1; i <= N; i++)
            for (long j = 1; j <= N; j++) {
                double s = 0;
                for (long k = 1; k <= N; k++) s += a[i][k] * b[k][j];
                c[i][j] = s;
            }
        for (long i = 1; i <= N; i++) trace += c[i][i];
    }
    printf("%.5f\n", trace / ROUNDS);
}
