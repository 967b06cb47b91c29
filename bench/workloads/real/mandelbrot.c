/* The Mandelbrot set, on a grid that shifts a little each round. Prints the mean number of turns
   that a point takes to escape. */
#include <stdio.h>

enum { ROUNDS = 50, SIDE = 250, LIMIT = 200 };

int main(void) {
    long total = 0;
    for (long round = 1; round <= ROUNDS; round++)
        for (long row = 1; row <= SIDE; row++)
            for (long column = 1; column <= SIDE; column++) {
                double cx = 2.5 * column / SIDE - 2 + round / 7001.0;
                double cy = 2.5 * row / SIDE - 1.253;
                double x = 0, y = 0;
                long turns = 0;
                while (turns < LIMIT && x * x + y * y <= 4) {
                    double t = x * x - y * y + cx;
                    y = 2 * x * y + cy;
                    x = t;
                    turns++;
                }
                total += turns;
            }
    printf("%.3f\n", (double)total / ROUNDS / (SIDE * SIDE));
}
