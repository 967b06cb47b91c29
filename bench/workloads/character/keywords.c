/* Splits a text into names and numbers, and looks each name up in a table of keywords by comparing
   characters. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { ROUNDS = 1400, TOKENS = 20000, KEYS = 12 };

static char text[TOKENS * 12 + 1];
static long count[KEYS + 1];

static char *put_digits(char *to, long value, long places) {
    for (long i = places - 1; i >= 0; i--, value /= 10) to[i] = '0' + value % 10;
    return to + places;
}

int main(void) {
    const char *table = "BEGIN     END       IF        THEN      "
                        "ELSE      FOR       STEP      UNTIL     "
                        "DO        PROCEDURE INTEGER   ARRAY     ";
    long seed = 0, total = 0, marks = 0;
    char *p = text;
    for (long n = 0; n < TOKENS; n++) {
        seed = (seed * 4093 + 12345) % 67108859;
        const char *key = table + seed / 4 % KEYS * 10;
        switch (seed % 4) {
        case 0: p += sprintf(p, "%.*s ", (int)strcspn(key, " "), key); break;
        case 1: p = stpcpy(put_digits(stpcpy(p, "ITEM"), seed, 1 + seed % 3), " "); break;
        case 2: p = stpcpy(put_digits(p, seed, 1 + seed % 5), "; "); break;
        case 3: p += sprintf(p, "+%*s", (int)(seed % 7), ""); break;
        }
    }
    *p = '.';

    for (long round = 1; round <= ROUNDS; round++)
        for (p = text; *p != '.';) {
            if (isupper((unsigned char)*p)) {
                char name[10];
                memset(name, ' ', 10);
                for (int i = 0; i < 10 && isalnum((unsigned char)*p); i++) name[i] = *p++;
                long k = 0;
                while (k < KEYS && memcmp(name, table + k * 10, 10) != 0) k++;
                count[k]++;
            } else if (isdigit((unsigned char)*p)) {
                long value = 0;
                for (int i = 0; i < 10 && isdigit((unsigned char)*p); i++) value = value * 10 + *p++ - '0';
                total = (total + value) % 1000000007;
            } else {
                marks++;
                p++;
            }
            while (*p == ' ') p++;
        }
    for (long k = 0; k <= KEYS; k++) printf("%ld\n", count[k]);
    printf("%ld %ld\n", total, marks);
}
