/* Simpson's rule for the integral of 4 / (1 + x * x) from 0 to 1, which is pi, and Horner's rule for
   e. _Float128 is the narrowest C type that has a DOUBLE's 78 bits. */
#include <stdio.h>

enum { ROUNDS = 80, STRIPS = 20000 };

static _Float128 f(_Float128 x) {
    return 4 / (1 + x * x);
}

int main(void) {
    _Float128 mean_pi = 0, mean_e = 0;
    for (long round = 1; round <= ROUNDS; round++) {
        long n = STRIPS + round % 100;
        _Float128 h = (_Float128)1 / n, sum = f(1) - f(0);
        for (long i = 0; i < n; i++) {
            _Float128 x = i * h;
            sum = sum + 2 * f(x) + 4 * f(x + h / 2);
        }
        _Float128 pi = sum * h / 6, e = 1;
        for (long i = n; i >= 1; i--) e = 1 + e / i;
        mean_pi += pi / ROUNDS;
        mean_e += e / ROUNDS;
    }
    printf("%.17Lf %.17Lf\n", (long double)mean_pi, (long double)mean_e);
}
