/* Two threads pass control back and forth through a condition variable. */
#include <pthread.h>
#include <stdio.h>

enum { ROUNDS = 100000 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t passed = PTHREAD_COND_INITIALIZER;
static long passes;

static void *play(void *side) {
    pthread_mutex_lock(&lock);
    for (long round = 0; round < ROUNDS; round++) {
        while (passes % 2 != *(int *)side) pthread_cond_wait(&passed, &lock);
        passes++;
        pthread_cond_signal(&passed);
    }
    pthread_mutex_unlock(&lock);
    return NULL;
}

int main(void) {
    int sides[] = {0, 1};
    pthread_t other;
    if (pthread_create(&other, NULL, play, &sides[1])) return 1;
    play(&sides[0]);
    pthread_join(other, NULL);
    printf("%ld\n", passes);
}
