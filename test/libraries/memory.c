// The heap, and the mem* and str* functions.
// RUN: %fencepost-cc -D_GNU_SOURCE %s -o %t && %cases %t
// RUN: %fencepost-cc -D_GNU_SOURCE -O2 -D_FORTIFY_SOURCE=2 %s -o %t
// RUN: %cases %t copies conversions

#include "Inputs/Cases.h"

#include <errno.h>
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>

static char Text[16] = "one,two";
static char Other[16];

CASE(allocation, "verified") {
  char *Block = calloc(4, 2);
  assert(Block[7] == 0 && malloc_usable_size(Block) >= 8);
  strcpy(Block, Text);
  Block = realloc(Block, 100);
  assert(strcmp(Block, Text) == 0);
  free(Block);
  free(NULL);
  void *Aligned = NULL;
  assert(posix_memalign(&Aligned, 256, 1) == 0 &&
         (uintptr_t)Aligned % 256 == 0);
  assert(posix_memalign(&Aligned, 3, 1) == EINVAL);
  assert((uintptr_t)aligned_alloc(4096, 4096) % 4096 == 0);
  assert(!calloc(SIZE_MAX / 2, 4) && errno == ENOMEM);
}

CASE(doubleFree, "memory-error: double free") {
  char *Block = strdup(Text);
  free(Block);
  free(Block);
}

CASE(freeGlobal, "memory-error: not the start of a heap block") {
  char *volatile Block = Text;
  free(Block);
}

CASE(useAfterRealloc, "memory-error: use after free") {
  char *Block = strdup(Text);
  free(realloc(Block, 4));
  strcpy(Other, Block);
}

CASE(copyOverflows, "memory-error: outside any heap block") {
  strcpy(malloc(strlen(Text)), Text);
}

CASE(stringWithoutEnd, "memory-error: outside any heap block") {
  Other[0] = (char)strlen(memset(malloc(4), 'x', 4));
}

CASE(nullString, "memory-error: null") {
  char *volatile Null = NULL;
  Other[0] = (char)strlen(Null);
}

CASE(copies, "verified") {
  assert(stpcpy(Other, Text) == Other + 7);
  assert(strcmp(strncat(strcat(Other, ","), "three", 2), "one,two,th") == 0);
  assert(memcmp(strncpy(Other, "ab", 4), "ab\0\0two", 7) == 0);
  assert(memccpy(Other, Text, ',', 16) == Other + 4);
  assert(!memccpy(Other, Text, '?', 3));
  assert(mempcpy(Other, Text, 8) == Other + 8);
  memmove(Other + 1, Other, 8);
  assert(strcmp(Other, "oone,two") == 0);
  assert(strcmp(strndup(Text, 3), "one") == 0);
}

CASE(searches, "verified") {
  assert(strlen(Text) == 7 && strnlen(Text, 3) == 3);
  assert(strchr(Text, 'o') == Text && strrchr(Text, 'o') == Text + 6);
  assert(strchr(Text, 0) == Text + 7 && !strchr(Text, '?'));
  assert(strchrnul(Text, '?') == Text + 7);
  assert(memchr(Text, ',', 16) == Text + 3 && !memchr(Text, ',', 3));
  assert(memrchr(Text, 'o', 6) == Text && memmem(Text, 16, "o", 2) == Text + 6);
  assert(strstr(Text, "two") == Text + 4 && strstr(Text, Other) == Text);
  assert(strspn(Text, "eno") == 3 && strcspn(Text, "wt") == 4);
  assert(strpbrk(Text, ",e") == Text + 2);
  assert(strcmp(Text, "one") > 0 && strcmp(Text, "\xff") < 0);
  assert(strncmp(Text, "one!", 3) == 0 && strcasecmp(Text, "ONE,TWO") == 0);
  assert(strcasecmp(Text, "ONE,TWO!") < 0 && memcmp(Text, "p", 1) < 0);
}

CASE(tokens, "verified") {
  char *Rest = strcpy(Other, "a,,b");
  assert(strcmp(strsep(&Rest, ","), "a") == 0 && !*strsep(&Rest, ","));
  assert(strcmp(strsep(&Rest, ","), "b") == 0 && !strsep(&Rest, ","));
  assert(strcmp(strtok_r(Text, ",", &Rest), "one") == 0);
  assert(strcmp(strtok_r(NULL, ",", &Rest), "two") == 0);
  assert(!strtok_r(NULL, ",", &Rest));
}

CASE(conversions, "verified") {
  char *End = NULL;
  int Number = 0;
  assert(snprintf(Other, 6, "%d%s", 42, Text) == 9);
  assert(strcmp(Other, "42one") == 0 && atoi(Other) == 42);
  assert(strtol(Other, &End, 16) == 0x42 && End == Other + 2);
  assert(sprintf(Other, "%g", 0.5) == 3 && strtod(Other, NULL) == 0.5);
  assert(sscanf("17", "%d", &Number) == 1 && Number == 17);
}

static int compareNumbers(const void *Left, const void *Right) {
  return *(const int *)Left - *(const int *)Right;
}

CASE(sorting, "verified") {
  int Numbers[] = {4, 0, 3, 5, 1, 2};
  qsort(Numbers, 6, sizeof(int), compareNumbers);
  for (int Key = 0; Key <= 6; ++Key)
    assert(bsearch(&Key, Numbers, 6, sizeof(int), compareNumbers) ==
           (Key < 6 ? &Numbers[Key] : NULL));
}

static void changeText(void) { Text[5] = 'o'; }
static void changeBeyondText(void) { Text[8] = 'o'; }
static void measure(void) { assert(strlen(Text) == 7); }
static void compare(void) { assert(memcmp(Text, Other, 8) != 0); }
static void findEarly(void) { assert(memchr(Text, ',', 16)); }
static void format(void) { snprintf(Text, sizeof(Text), "%d", 1234567); }

CASE(lengthRaces, "data-race") { together(measure, changeText); }
CASE(lengthStopsAtEnd, "verified") { together(measure, changeBeyondText); }
CASE(comparisonRaces, "data-race") { together(compare, changeText); }
CASE(searchStopsAtMatch, "verified") { together(findEarly, changeText); }
CASE(formattingRaces, "data-race") { together(format, measure); }

static void shorten(void) { Text[3] = '\0'; }

CASE(lengthSeesRacyBytes, "@tso assertion") { together(measure, shorten); }
