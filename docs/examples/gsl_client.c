/* GSL's Householder QR behind refreg's JSON-lines protocol.
 *
 *     cc -O2 gsl_client.c -o gsl_client -lgsl -lgslcblas -lm
 *     refreg check --skip 'fit/rank' -- ./gsl_client
 *
 * A request is one line with known keys, so a few lines of scanning stand in for a JSON parser. */
#define _POSIX_C_SOURCE 200809L
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The text after a key, such as "\"x\":". */
static const char *after(const char *line, const char *key) {
    const char *text = strstr(line, key) + strlen(key);
    return text + strspn(text, " ");
}

/* Reads the numbers of an array, nested or not, and returns their count. For null that is 0. */
static size_t numbers(const char *text, double *values, size_t *rows) {
    size_t count = 0, opened = 0;
    int depth = 0;
    do {
        char *end;
        double value = strtod(text, &end);
        if (end != text) values[count++] = value, text = end;
        else if (*text == '[') depth++, opened++, text++;
        else depth -= *text++ == ']';
    } while (depth > 0);
    if (rows) *rows = opened - 1;
    return count;
}

/* JSON has no NaN or infinity, but the protocol takes any number as a string. */
static void print_number(double value, const char *then) { printf("\"%.17g\"%s", value, then); }

static const char *fit(const char *line, double *x, double *y, double *w) {
    size_t rows, entries = numbers(after(line, "\"x\":"), x, &rows);
    size_t n = numbers(after(line, "\"y\":"), y, NULL);
    size_t weights = numbers(after(line, "\"weights\":"), w, NULL), used = 0;
    size_t first = *after(line, "\"intercept\":") == 't', p = first + entries / rows;
    if (rows != n || (weights && weights != n)) return "the lengths differ";
    for (size_t i = 0; i < n; i++) {
        if (!weights) w[i] = 1;
        if (w[i] < 0) return "a weight is negative";
        used += w[i] > 0;
    }
    if (used < p) return "there are too few rows";

    gsl_matrix *a = gsl_matrix_alloc(n, p);
    gsl_vector *b = gsl_vector_alloc(n), *residuals = gsl_vector_alloc(n);
    gsl_vector *tau = gsl_vector_alloc(p), *beta = gsl_vector_alloc(p);
    for (size_t i = 0; i < n; i++) {
        gsl_vector_set(b, i, sqrt(w[i]) * y[i]);
        for (size_t j = 0; j < p; j++)
            gsl_matrix_set(a, i, j, sqrt(w[i]) * (j < first ? 1 : x[i * (p - first) + j - first]));
    }
    gsl_linalg_QR_decomp(a, tau);
    gsl_linalg_QR_lssolve(a, tau, b, beta, residuals);
    printf("\"output\": {\"coefficients\": [");
    for (size_t j = 0; j < p; j++) print_number(gsl_vector_get(beta, j), j + 1 < p ? ", " : "], ");
    printf("\"weighted_residuals\": [");
    for (size_t i = 0; i < n; i++) print_number(gsl_vector_get(residuals, i), i + 1 < n ? ", " : "]}");
    gsl_matrix_free(a), gsl_vector_free(b), gsl_vector_free(residuals);
    gsl_vector_free(tau), gsl_vector_free(beta);
    return NULL;
}

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    gsl_set_error_handler_off();
    while (getline(&line, &capacity, stdin) > 0) {
        const char *id = after(line, "\"id\":") + 1;
        size_t room = strlen(line); /* more than the line can hold numbers */
        double *space = malloc(3 * room * sizeof *space);
        printf("{\"id\": \"%.*s\", ", (int)strcspn(id, "\""), id);
        if (strncmp(after(line, "\"operation\":"), "\"fit\"", 5) != 0) {
            printf("\"unsupported\": true");
        } else {
            const char *refusal = fit(line, space, space + room, space + 2 * room);
            if (refusal) printf("\"refused\": \"%s\"", refusal);
        }
        printf("}\n");
        fflush(stdout); /* refreg waits for each line */
        free(space);
    }
    free(line);
    return 0;
}
