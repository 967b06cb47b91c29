/* Turns comma-separated records into fixed columns: the name in upper case, the amount with interest
   added, and a serial number. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { ROUNDS = 14000, RECORDS = 1000, WIDTH = 60 };

static char cards[RECORDS * WIDTH], line[80];

static char *put_text(char *to, const char *from, long count) {
    return (char *)memcpy(to, from, count) + count;
}

static char *put_digits(char *to, long value, long count) {
    for (long i = count - 1; i >= 0; i--, value /= 10) to[i] = '0' + value % 10;
    return to + count;
}

static long number(const char *from, long count) {
    long value = 0;
    for (long i = 0; i < count; i++) value = value * 10 + from[i] - '0';
    return value;
}

int main(void) {
    const char *letters = "thequickbrownfoxjumpsoverthelazydogagain";
    long seed = 0, check = 0;
    memset(cards, ' ', sizeof cards);
    for (long r = 0; r < RECORDS; r++) {
        seed = (seed * 4093 + 12345) % 67108859;
        char *to = put_text(cards + r * WIDTH + seed % 3, letters + seed % 20, 5 + seed % 13);
        *to++ = ',';
        to = put_digits(to, seed, 3 + seed % 5);
        *to++ = ',';
        *put_text(to, letters + seed % 23, 4 + seed % 11) = ';';
    }

    for (long round = 1; round <= ROUNDS; round++)
        for (long r = 0; r < RECORDS; r++) {
            memset(line, ' ', sizeof line);
            const char *p = cards + r * WIDTH;
            while (*p == ' ') p++;
            long n = 0;
            while (n < 20 && p[n] != ',') n++;
            for (long i = 0; i < n; i++) line[10 + i] = toupper((unsigned char)p[i]);
            p += n + 1;
            for (n = 0; n < 10 && isdigit((unsigned char)p[n]);) n++;
            long amount = number(p, n);
            p += n + 1;
            put_text(put_digits(line, r, 6), " NO", 3);
            char *to = put_text(put_digits(line + 32, amount + amount / 20 + round, 9), " CR ", 4);
            for (n = 20; n > 0 && *p != ';'; n--) *to++ = *p++;
            if (memcmp(line + 10, "THE", 3) == 0) check++;
            check = (check * 3 + n + number(line + 37, 4)) % 1000000007;
            if (round == ROUNDS && r % 100 == 0) printf("%.80s\n", line);
        }
    printf("%ld\n", check);
}
