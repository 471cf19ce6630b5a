/* Stands in for libm under Eva: each function may return anything, a NaN included. Frama-C's own
 * header assumes finite arguments, which would hide the paths that refuse a bad value. */
#ifndef MATH_H
#define MATH_H

extern volatile double anything;

#define INFINITY (1.0 / 0.0)
#define isnan(x) ((x) != (x))
#define isfinite(x) ((x) - (x) == 0)

static double any_result(double arguments) {
    return anything + arguments;
}

#define fabs(a) any_result(a)
#define sqrt(a) any_result(a)
#define exp(a) any_result(a)
#define log(a) any_result(a)
#define sin(a) any_result(a)
#define cos(a) any_result(a)
#define tan(a) any_result(a)
#define fma(a, b, c) any_result((a) + (b) + (c))

#endif
