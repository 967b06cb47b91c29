/* A compiler's symbol table: hash chains of two-word entries, with the attributes in bit fields. */
#include <stdio.h>

enum { ROUNDS = 200, BUCKETS = 1021, NAMES = 4000 };

static struct info {
    unsigned long uses : 13, address : 12, level : 5, class : 4, link : 14;
} info[NAMES + 1];
static long head[BUCKETS], name[NAMES + 1], entries, pass;

/* The entry for a name, which is made if there is none. */
static long lookup(long key) {
    long hash = key % BUCKETS;
    for (long e = head[hash]; e != 0; e = info[e].link)
        if (name[e] == key) return e;
    long e = ++entries;
    name[e] = key;
    info[e] = (struct info){.link = head[hash], .class = key, .address = e, .level = pass % 32};
    return head[hash] = e;
}

int main(void) {
    long seed = 0, check = 0;
    for (pass = 1; pass <= ROUNDS; pass++) {
        for (long i = 0; i < BUCKETS; i++) head[i] = 0;
        entries = 0;
        for (long n = 0; n < 100000; n++) {
            seed = (seed * 4093 + 12345) % 67108859;
            long i = lookup(seed % NAMES * 7919 + pass);
            info[i].uses++;
            if (info[i].class < 4) check += info[i].address;
        }
        for (long i = 1; i <= entries; i++)
            check = (check * 31 + info[i].uses * info[i].level) % 1000000007;
    }
    printf("%ld\n", check);
}
