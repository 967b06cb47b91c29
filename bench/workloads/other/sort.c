/* The library's sort, with a compare function, on records of five words. Prints a checksum of the
   order. */
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 40, RECORDS = 100000 };

static struct record {
    long key, serial, data[3];
} records[RECORDS];

static int compare(const void *left, const void *right) {
    const struct record *a = left, *b = right;
    return a->key == b->key ? b->serial - a->serial : a->key - b->key;
}

int main(void) {
    long seed = 0, check = 0;
    for (long round = 1; round <= ROUNDS; round++) {
        for (long i = 0; i < RECORDS; i++) {
            seed = (seed * 4093 + 12345) % 67108859;
            records[i] = (struct record){seed % 1000, i + 1, {seed, seed, seed}};
        }
        qsort(records, RECORDS, sizeof *records, compare);
        for (long i = 0; i < RECORDS; i++) check = (check * 31 + records[i].data[2]) % 1000000007;
    }
    printf("%ld\n", check);
}
