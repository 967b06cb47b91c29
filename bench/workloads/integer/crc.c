/* CRC-32 by table, taking six bytes from each word by shifts. */
#include <stdint.h>
#include <stdio.h>

enum { ROUNDS = 2400, WORDS = 16384 };

static uint32_t table[256];
static uint64_t data[WORDS];

int main(void) {
    for (uint32_t i = 0; i < 256; i++) {
        uint32_t w = i;
        for (int k = 0; k < 8; k++) w = w & 1 ? w >> 1 ^ 0xEDB88320 : w >> 1;
        table[i] = w;
    }
    long seed = 0;
    for (long i = 0; i < WORDS; i++) {
        long high = seed = (seed * 4093 + 12345) % 67108859;
        seed = (seed * 4093 + 12345) % 67108859;
        data[i] = (high & 0xFFFFFF) << 24 | (seed & 0xFFFFFF);
    }

    uint32_t crc = 0xFFFFFFFF;
    for (long round = 1; round <= ROUNDS; round++)
        for (long i = 0; i < WORDS; i++) {
            uint64_t w = data[i];
            for (int k = 40; k >= 0; k -= 8) crc = table[(crc ^ w >> k) & 0xFF] ^ crc >> 8;
        }
    printf("%u\n", ~crc);
}
