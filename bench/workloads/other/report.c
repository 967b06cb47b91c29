/* A stock report with headings, detail lines and page totals. */
#include <stdio.h>

enum { ROUNDS = 12000, LINES_PER_PAGE = 50 };

int main(void) {
    const char *names = "BRACKET GASKET  SPINDLE WASHER  FLYWHEEL";
    long seed = 0;
    for (long page = 1; page <= ROUNDS; page++) {
        printf("STOCK REPORT%40sPAGE%6ld\n", "", page);
        printf("    PART  NAME      QUANTITY     PRICE       VALUE\n");
        long pieces = 0, worth = 0;
        for (long i = 1; i <= LINES_PER_PAGE; i++) {
            seed = (seed * 4093 + 12345) % 67108859;
            long quantity = 1 + seed % 499, cents = 100 + seed % 9973;
            printf("%8ld  %.8s%10ld%10.2f%12.2f\n", seed % 1000000, names + seed % 5 * 8, quantity,
                   cents / 100.0, quantity * cents / 100.0);
            pieces += quantity;
            worth += quantity * cents;
        }
        printf("PAGE TOTAL%10s%8ld%8s%14.2f\n", "", pieces, "", worth / 100.0);
    }
}
