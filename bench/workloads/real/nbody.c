/* A star and four planets under gravity. Each round starts a system of its own; the program prints
   the mean energy and position reached. */
#include <math.h>
#include <stdio.h>

enum { ROUNDS = 700, BODIES = 5 };

static double x[BODIES], y[BODIES], z[BODIES], vx[BODIES], vy[BODIES], vz[BODIES], mass[BODIES];

static void advance(double dt) {
    for (int i = 0; i < BODIES; i++)
        for (int j = i + 1; j < BODIES; j++) {
            double dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
            double square = dx * dx + dy * dy + dz * dz;
            double pull = dt / (square * sqrt(square));
            vx[i] -= dx * mass[j] * pull;
            vy[i] -= dy * mass[j] * pull;
            vz[i] -= dz * mass[j] * pull;
            vx[j] += dx * mass[i] * pull;
            vy[j] += dy * mass[i] * pull;
            vz[j] += dz * mass[i] * pull;
        }
    for (int i = 0; i < BODIES; i++) {
        x[i] += dt * vx[i];
        y[i] += dt * vy[i];
        z[i] += dt * vz[i];
    }
}

static double energy(void) {
    double e = 0;
    for (int i = 0; i < BODIES; i++) {
        e += mass[i] * (vx[i] * vx[i] + vy[i] * vy[i] + vz[i] * vz[i]) / 2;
        for (int j = i + 1; j < BODIES; j++) {
            double dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
            e -= mass[i] * mass[j] / sqrt(dx * dx + dy * dy + dz * dz);
        }
    }
    return e;
}

int main(void) {
    double energies = 0, places = 0;
    for (long round = 1; round <= ROUNDS; round++) {
        mass[0] = 39.5;
        x[0] = y[0] = z[0] = vx[0] = vy[0] = vz[0] = 0;
        for (int i = 1; i < BODIES; i++) {
            double n = i + 1;
            mass[i] = 0.03 / n;
            x[i] = 1.3 * n * n + round / 9973.0, y[i] = 0.1, z[i] = n / 7;
            vx[i] = 0.01, vy[i] = sqrt(mass[0] / x[i]), vz[i] = 0.02;
        }
        for (int step = 0; step < 10000; step++) advance(0.01);
        energies += energy();
        places += x[BODIES - 1];
    }
    printf("%.8f %.5f\n", energies / ROUNDS, places / ROUNDS);
}
