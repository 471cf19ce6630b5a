//@if calls:poison
/* 0 for a finite value, otherwise NaN, so that one sum checks many values. */
static inline real poison(real value) {
    return value * 0.0;
}

//@end
//@if calls:is_positive
static inline int is_positive(real value) {
    return value > 0.0 && value <= LARGEST;
}

//@end
//@if calls:is_not_negative
static inline int is_not_negative(real value) {
    return value >= 0.0 && value <= LARGEST;
}

//@end
//@if calls:lesser
/* Unlike fmin and fmax, these never hide a NaN. */
static inline real lesser(real a, real b) {
    return a < b || isnan(a) ? a : b;
}

//@end
//@if calls:greater
static inline real greater(real a, real b) {
    return a > b || isnan(a) ? a : b;
}

//@end
//@if calls:positive_part
static inline real positive_part(real value) {
    return 0.5 * (value + fabs(value));
}

//@end
//@if calls:clamp
static inline real clamp(real value, real low, real high) {
    const real above = low > value ? low : value;
    return high < above ? high : above;
}

//@end
//@if calls:squared
static inline real squared(real value) {
    return value * value;
}

//@end
//@if calls:whole_power
static inline real whole_power(real value, int exponent) {
    real product = value;
    for (int i = 1; i < exponent; i++) {
        product *= value;
    }
    return product;
}

//@end
//@if calls:sign
static inline real sign(real value) {
    return value > 0.0 ? 1.0 : value < 0.0 ? -1.0 : value;
}

//@end
//@if calls:if_positive
static inline real if_positive(real condition, real then, real otherwise) {
    return condition > 0.0 ? then : condition <= 0.0 ? otherwise : condition;
}

//@end
//@if calls:cone_ratio
/* The slope of a norm, taken as 0 where the norm is. */
static inline real cone_ratio(real part, real norm) {
    return norm == 0.0 ? 0.0 : part / norm;
}

//@end
//@if calls:clear
static inline void clear(void *object, size_t size) {
    for (size_t i = 0; i < size; i++) {
        ((unsigned char *)object)[i] = 0;
    }
}

//@end
