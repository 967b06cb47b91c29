/* Writes a disk file of 90-byte records, then copies it record by record, again and again. Prints a
   checksum of the last copy. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 100, RECORDS = 50000, WIDTH = 90 };

int main(void) {
    FILE *master = fopen("master", "w+b"), *backup = fopen("backup", "w+b");
    if (!master || !backup) {
        perror("copy");
        return 1;
    }
    char card[WIDTH + 1] = {0};
    long copied = 0, check = 0;
    for (long i = 1; i <= RECORDS; i++) {
        memset(card, 'X', 82);
        sprintf(card + 82, "%08ld", i);
        fwrite(card, WIDTH, 1, master);
    }
    for (long round = 1; round <= ROUNDS; round++) {
        rewind(master);
        while (fread(card, WIDTH, 1, master) == 1) {
            fwrite(card, WIDTH, 1, backup);
            copied++;
        }
        rewind(backup);
    }
    while (fread(card, WIDTH, 1, backup) == 1) check = (check * 31 + atol(card + 82)) % 1000000007;
    printf("%ld %ld\n", copied, check);
    remove("master");
    remove("backup");
}
