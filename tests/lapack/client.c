/* LAPACK behind the protocol:  client DRIVER, where DRIVER is gels, gelsy, gelsd, gelss or getsls.
 * With gelss the SVD is gesvd's, and otherwise gesdd's. Compile with -DSINGLE for binary32. */
#define _POSIX_C_SOURCE 200809L
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef SINGLE
typedef float real;
#define LAPACK(name) s##name##_
#define EPSILON FLT_EPSILON
#else
typedef double real;
#define LAPACK(name) d##name##_
#define EPSILON DBL_EPSILON
#endif
extern void LAPACK(gels)(), LAPACK(gelsy)(), LAPACK(gelsd)(), LAPACK(gelss)(), LAPACK(getsls)(),
    LAPACK(geqrf)(), LAPACK(geqp3)(), LAPACK(orgqr)(), LAPACK(gesdd)(), LAPACK(gesvd)();

/* Asks the routine how much workspace it wants, since only then does it run its blocked code. */
#define WITH_WORK(call)                                 \
    do {                                                \
        real wanted[2], *work = wanted;                 \
        int lwork = -1;                                 \
        call;                                           \
        lwork = (int)(wanted[0] * 1.01) + 64;           \
        work = malloc((size_t)lwork * sizeof *work);    \
        call;                                           \
        free(work);                                     \
    } while (0)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

static const char *driver;

static const char *after(const char *line, const char *key) {
    const char *text = strstr(line, key) + strlen(key);
    return text + strspn(text, " ");
}

/* The numbers of an array, nested or not. For null there are none. */
static real *numbers(const char *text, int *count, int *rows) {
    real *values = malloc((strlen(text) / 2 + 1) * sizeof *values);
    int depth = 0;
    *count = 0, *rows = -1;
    do {
        char *end;
        double value = strtod(text, &end);
        if (end != text) values[(*count)++] = value, text = end;
        else if (*text == '[') depth++, ++*rows, text++;
        else depth -= *text++ == ']';
    } while (depth > 0);
    return values;
}

static void print_vector(const real *x, int count, int step) {
    for (int i = 0; i < count; i++) printf("%s\"%.17g\"", i ? "," : "[", (double)x[(size_t)i * step]);
    printf("]");
}

static void print_matrix(const char *name, const real *a, int m, int n, int down, int across) {
    printf("\"%s\": ", name);
    for (int i = 0; i < m; i++) printf(i ? "," : "["), print_vector(a + (size_t)i * down, n, across);
    printf("], ");
}

static void fit(const char *line) {
    int entries, m, count, weights, none, one = 1, rank = -1, info;
    real *x = numbers(after(line, "\"x\":"), &entries, &m);
    real *y = numbers(after(line, "\"y\":"), &count, &none);
    real *w = numbers(after(line, "\"weights\":"), &weights, &none);
    int first = *after(line, "\"intercept\":") == 't', n = first + entries / m, ldb = MAX(m, n);
    real *a = malloc((size_t)m * n * sizeof *a), *b = calloc(ldb, sizeof *b), *s = malloc(ldb * sizeof *s);
    int *integers = calloc(100 * (size_t)n + 100, sizeof *integers);
    real rcond = EPSILON * MIN(ldb, 1000);
    for (int i = 0; i < m; i++) {
        real root = weights ? sqrt(w[i]) : 1;
        b[i] = root * y[i];
        for (int j = 0; j < n; j++)
            a[(size_t)j * m + i] = root * (j < first ? 1 : x[(size_t)i * (n - first) + j - first]);
    }
    if (!strcmp(driver, "gels"))
        WITH_WORK(LAPACK(gels)("N", &m, &n, &one, a, &m, b, &ldb, work, &lwork, &info, (size_t)1));
    else if (!strcmp(driver, "getsls"))
        WITH_WORK(LAPACK(getsls)("N", &m, &n, &one, a, &m, b, &ldb, work, &lwork, &info, (size_t)1));
    else if (!strcmp(driver, "gelsy"))
        WITH_WORK(LAPACK(gelsy)(&m, &n, &one, a, &m, b, &ldb, integers, &rcond, &rank, work, &lwork, &info));
    else if (!strcmp(driver, "gelss"))
        WITH_WORK(LAPACK(gelss)(&m, &n, &one, a, &m, b, &ldb, s, &rcond, &rank, work, &lwork, &info));
    else
        WITH_WORK(LAPACK(gelsd)(&m, &n, &one, a, &m, b, &ldb, s, &rcond, &rank, work, &lwork, integers, &info));
    if (info) {
        printf("\"refused\": \"info = %d\"", info);
    } else {
        printf("\"output\": {\"coefficients\": "), print_vector(b, n, 1);
        printf(rank < 0 ? "}" : ", \"rank\": %d}", rank);
    }
    free(x), free(y), free(w), free(a), free(b), free(s), free(integers);
}

static void factor(const char *line, int is_qr) {
    int entries, m, info;
    real *rows = numbers(after(line, "\"a\":"), &entries, &m);
    int n = entries / m, k = MIN(m, n), *order = calloc(8 * (size_t)n, sizeof *order);
    real *a = malloc(entries * sizeof *a), *s = malloc(k * sizeof *s);
    real *u = malloc((size_t)m * k * sizeof *u), *r = calloc((size_t)k * n, sizeof *r);
    for (int i = 0; i < entries; i++) a[(size_t)(i % n) * m + i / n] = rows[i];
    printf("\"output\": {");
    if (is_qr) {
        int pivoting = *after(line, "\"pivoting\":") == 't';
        if (pivoting) WITH_WORK(LAPACK(geqp3)(&m, &n, a, &m, order, s, work, &lwork, &info));
        else WITH_WORK(LAPACK(geqrf)(&m, &n, a, &m, s, work, &lwork, &info));
        for (int j = 0; j < n; j++)
            for (int i = 0; i <= MIN(j, k - 1); i++) r[(size_t)j * k + i] = a[(size_t)j * m + i];
        WITH_WORK(LAPACK(orgqr)(&m, &k, &k, a, &m, s, work, &lwork, &info));
        print_matrix("q", a, m, k, 1, m), print_matrix("r", r, k, n, 1, k);
        for (int j = 0; j < n; j++) printf("%s%d", j ? "," : "\"permutation\": [", pivoting ? order[j] - 1 : j);
        printf("]}");
    } else {
        if (!strcmp(driver, "gelss"))
            WITH_WORK(LAPACK(gesvd)("S", "S", &m, &n, a, &m, s, u, &m, r, &k, work, &lwork, &info, (size_t)1, (size_t)1));
        else
            WITH_WORK(LAPACK(gesdd)("S", &m, &n, a, &m, s, u, &m, r, &k, work, &lwork, order, &info, (size_t)1));
        print_matrix("u", u, m, k, 1, m), print_matrix("v", r, n, k, k, 1);
        printf("\"singular_values\": "), print_vector(s, k, 1), printf("}");
    }
    free(rows), free(order), free(a), free(s), free(u), free(r);
}

int main(int count, char **words) {
    char *line = NULL;
    size_t capacity = 0;
    driver = words[count - 1];
    while (getline(&line, &capacity, stdin) > 0) {
        const char *id = after(line, "\"id\":") + 1, *operation = after(line, "\"operation\":");
        printf("{\"id\": \"%.*s\", ", (int)strcspn(id, "\""), id);
        if (!strncmp(operation, "\"fit\"", 5)) fit(line);
        else if (!strncmp(operation, "\"qr\"", 4)) factor(line, 1);
        else if (!strncmp(operation, "\"svd\"", 5)) factor(line, 0);
        else printf("\"unsupported\": true");
        printf("}\n"), fflush(stdout);
    }
    return 0;
}
