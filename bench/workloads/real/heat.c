/* Heat spreading over a plate, by a function that takes two grids as parameters. Prints the plate's
   mean temperature. */
#include <stdio.h>

enum { ROUNDS = 8000, SIDE = 200 };

static double even[SIDE + 2][SIDE + 2], odd[SIDE + 2][SIDE + 2];

static void relax(long n, double old[][n + 2], double new[][n + 2]) {
    for (long i = 1; i <= n; i++)
        for (long j = 1; j <= n; j++)
            new[i][j] = 0.2 * (old[i][j] + old[i - 1][j] + old[i + 1][j] + old[i][j - 1] + old[i][j + 1]);
}

int main(void) {
    for (long i = 0; i <= SIDE + 1; i++)
        for (long j = 0; j <= SIDE + 1; j++) even[i][j] = odd[i][j] = i == 0 ? 99.5 : 10 + j / 21.0;
    for (long round = 1; round <= ROUNDS; round++) {
        relax(SIDE, even, odd);
        relax(SIDE, odd, even);
    }
    double total = 0;
    for (long i = 1; i <= SIDE; i++)
        for (long j = 1; j <= SIDE; j++) total += even[i][j];
    printf("%.5f\n", total / (SIDE * SIDE));
}
