/* Tests the C library's hypot against an exported header:
 *
 *     refreg vectors export . --only givens --format binary64 --as c
 *     cc -I. header_test.c -o header_test -lm && ./header_test */
#include <stdio.h>

#include "refreg_vectors.h"

int main(void) {
    int failed = 0;
    for (int k = 0; k < REFREG_CASE_COUNT; k++) {
        const refreg_case *c = &refreg_cases[k];
        const refreg_field *r = refreg_find(c, "expected.r");
        double got = hypot(refreg_find(c, "input.f")->value[0], refreg_find(c, "input.g")->value[0]);
        if (!(fabs(got - r->value[0]) <= r->tolerance[0])) { /* written so that NaN fails */
            printf("%s: got %.17g\n", c->id, got);
            failed++;
        }
    }
    printf("%d of %d cases failed\n", failed, REFREG_CASE_COUNT);
    return failed != 0;
}
