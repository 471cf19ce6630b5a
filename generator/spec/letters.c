/* The letters of names: Latin and Greek, as typed or as an equation editor sets them. */
#include <ctype.h>

#include "spec/token.h"

static const char *const GREEK[] = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};

enum { ALPHA = 0x3B1, OMEGA = 0x3C9, CAPITAL_ALPHA = 0x391, CAPITAL_OMEGA = 0x3A9 };
enum { SUBSCRIPT_ZERO = 0x2080 };

/* Unicode's mathematical italics. Bold and script letters usually mean something else. */
static const struct {
    uint32_t first, count, upright;
} ITALICS[] = {{0x1D434, 26, 'A'},
               {0x1D44E, 26, 'a'},
               {0x1D6E2, 17, CAPITAL_ALPHA},
               {0x1D6F4, 7, 0x3A3},
               {0x1D6FC, 25, ALPHA}};

static const uint32_t OTHER_FORMS[][2] = {
    {0xB5, 0x3BC},   /* micro sign */
    {0x3D1, 0x3B8},  /* script theta */
    {0x3D5, 0x3C6},  /* straight phi */
    {0x3F1, 0x3C1},  /* tailed rho */
    {0x3F5, 0x3B5},  /* lunate epsilon */
    {0x210E, 'h'},   /* the italic h, which stands apart from the others */
    {0x2126, 0x3A9}, /* ohm sign */
    {0x2206, 0x394}, /* increment */
    {0x1D716, 0x3B5}, {0x1D717, 0x3B8}, {0x1D719, 0x3C6}, {0x1D71A, 0x3C1}};

static uint32_t usual_letter(uint32_t code) {
    for (int i = 0; code >= 0x80 && i < COUNT_OF(OTHER_FORMS); i++) {
        if (code == OTHER_FORMS[i][0]) {
            return OTHER_FORMS[i][1];
        }
    }
    for (int i = 0; code >= 0x80 && i < COUNT_OF(ITALICS); i++) {
        if (code - ITALICS[i].first < ITALICS[i].count) {
            return ITALICS[i].upright + code - ITALICS[i].first;
        }
    }
    return code;
}

int scan_name(Text *name, const char *text) {
    const char *at = text;
    for (;;) {
        uint32_t code;
        const int length = utf8_decode(at, &code);
        code = length ? usual_letter(code) : 0;
        if (code < 0x80 &&
            (isalpha((int)code) || code == '_' || (at > text && isdigit((int)code)))) {
            text_add_code_point(name, code);
        } else if (at > text && code - SUBSCRIPT_ZERO < 10) {
            text_add_code_point(name, '0' + code - SUBSCRIPT_ZERO);
        } else if (code >= ALPHA && code <= OMEGA) {
            text_add(name, GREEK[code - ALPHA]);
        } else if (code >= CAPITAL_ALPHA && code <= CAPITAL_OMEGA) {
            const char *letter = GREEK[code - CAPITAL_ALPHA];
            text_format(name, "%c%s", toupper(letter[0]), letter + 1);
        } else {
            return (int)(at - text);
        }
        at += length;
    }
}

const char *ascii_name(Arena *arena, const char *name) {
    Text ascii = {.arena = arena};
    return name[scan_name(&ascii, name)] == '\0' ? ascii.data : NULL;
}
