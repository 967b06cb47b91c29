/* Quicksort of pseudo-random numbers. Prints a checksum of the order. */
#include <stdio.h>

enum { ROUNDS = 80, N = 100000 };

static long numbers[N + 1];

static void quicksort(long *a, long low, long high) {
    long i = low, j = high, pivot = a[(low + high) / 2];
    while (i <= j) {
        while (a[i] < pivot) i++;
        while (a[j] > pivot) j--;
        if (i <= j) {
            long t = a[i];
            a[i++] = a[j];
            a[j--] = t;
        }
    }
    if (low < j) quicksort(a, low, j);
    if (i < high) quicksort(a, i, high);
}

int main(void) {
    long seed = 0, check = 0;
    for (long round = 1; round <= ROUNDS; round++) {
        for (long i = 1; i <= N; i++) numbers[i] = seed = (seed * 4093 + 12345) % 67108859;
        quicksort(numbers, 1, N);
        for (long i = 1; i <= N; i++) check = (check * 31 + numbers[i]) % 1000000007;
    }
    printf("%ld\n", check);
}
