// Runs first() and second() side by side, and then last().

#include <assert.h>
#include <pthread.h>

static void first(void);
static void second(void);
static void last(void);

static void *start(void *which) {
  (which ? second : first)();
  return NULL;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, NULL, start, NULL);
  pthread_create(&b, NULL, start, &a);
  pthread_join(a, NULL);
  pthread_join(b, NULL);
  last();
}
