#include "spec/token.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *spelling;
    int kind;
} OPERATORS[] = {{"**", '^'}, {"<=", '<'}, {">=", '>'}, {"≤", '<'}, {"⩽", '<'},
                 {"≦", '<'},  {"≥", '>'},  {"⩾", '>'},  {"≧", '>'}, {"−", '-'},
                 {"–", '-'},  {"‐", '-'},  {"‑", '-'},  {"×", '*'}, {"·", '*'},
                 {"⋅", '*'},  {"∗", '*'},  {"÷", '/'},  {"∕", '/'}, {"⁄", '/'}};

static const struct {
    const char *spelling, *cure;
} NEAR_MISSES[] = {
    {"=<", "write <="},
    {"=>", "write >="},
    {"=", "an equality has no inside to stay in; write a band, such as 0.9 <= x <= 1.1"},
    {"!=", "use <= or >=, as in (x - 1)^2 >= 0.01"},
    {"|", "write abs(x) for |x|, and max(a, b) >= 0 for 'a >= 0 or b >= 0'"},
    {"&", "write two constraints, or min(a, b) >= 0 for 'a >= 0 and b >= 0'"},
    {"[", "group with ( ); there are no vectors, so give each component a name"},
    {"√", "write sqrt(x)"},
    {"°", "angles are in radians; write 30*pi/180"},
    {"%", "write a share as a number, such as 0.05"},
    {"'", "there are no derivatives in expressions; name the rate as a state or a let"},
    {"#", "put a space before the '#' of a comment"}};

static const char *const GREEK[] = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};
static const char *const SUPERSCRIPTS[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};

static uint32_t usual_letter(uint32_t code) {
    switch (code) {
    case 0xB5: return 0x3BC;   /* micro sign */
    case 0x3D1: return 0x3B8;  /* script theta */
    case 0x3D5: return 0x3C6;  /* straight phi */
    case 0x3F5: return 0x3B5;  /* lunate epsilon */
    case 0x2126: return 0x3A9; /* ohm sign */
    case 0x2206: return 0x394; /* increment */
    default: return code;
    }
}

/* Adds the name that starts at `text` and returns its length in bytes. */
static int scan_name(Text *name, const char *text) {
    const char *at = text;
    for (;;) {
        uint32_t code;
        const int length = utf8_decode(at, &code);
        code = length ? usual_letter(code) : 0;
        if (code < 0x80 &&
            (isalpha((int)code) || code == '_' || (at > text && isdigit((int)code)))) {
            text_add_code_point(name, code);
        } else if (at > text && code >= 0x2080 && code <= 0x2089) {
            text_add_code_point(name, '0' + code - 0x2080);
        } else if (code >= 0x3B1 && code <= 0x3C9) {
            text_add(name, GREEK[code - 0x3B1]);
        } else if (code >= 0x391 && code <= 0x3A9) {
            const char *letter = GREEK[code - 0x391];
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

static int scan_superscript(const char *text, double *exponent) {
    const bool negative = starts_with(text, "⁻");
    int length = negative ? (int)strlen("⁻") : 0;
    bool found = false;
    *exponent = 0;
    for (int digit = 0; digit < 10; digit++) {
        if (starts_with(text + length, SUPERSCRIPTS[digit])) {
            *exponent = 10 * *exponent + (negative ? -digit : digit);
            length += (int)strlen(SUPERSCRIPTS[digit]);
            found = true;
            digit = -1;
        }
    }
    return found ? length : 0;
}

static int scan_digits(Text *number, const char *text) {
    const size_t length = strspn(text, "0123456789");
    text_add_bytes(number, text, length);
    return (int)length;
}

/* Not strtod alone, which would also take hexadecimal and miss a pasted minus in an exponent. */
static void scan_number(Context *context, const Value *value, Token *token) {
    const char *text = value->text;
    Text number = {.arena = context->arena};
    int at = token->start + scan_digits(&number, text + token->start);
    if (text[at] == '.') {
        text_add(&number, ".");
        at += 1 + scan_digits(&number, text + at + 1);
    }
    if (text[at] == 'e' || text[at] == 'E') {
        const char *sign = text + at + 1;
        const int sign_length =
            starts_with(sign, "−") || starts_with(sign, "–") ? 3 : *sign == '-' || *sign == '+';
        if (isdigit((unsigned char)sign[sign_length])) {
            text_add(&number, sign_length && *sign != '+' ? "e-" : "e");
            at += 1 + sign_length + scan_digits(&number, sign + sign_length);
        }
    }
    errno = 0;
    token->kind = TOKEN_NUMBER;
    token->number = strtod(number.data, NULL);
    token->end = at;
    if (errno == ERANGE) {
        fail_at(context, place_in_text(value, token->start),
                "this number is past the limit of a double, 1e-308 to 1e308");
    }
}

static _Noreturn void fail_on_character(Context *context, const Value *value, int at) {
    const char *text = value->text + at;
    uint32_t code;
    const int length = utf8_decode(text, &code);
    const char *cure = "an expression is made of names, numbers, + - * / ^ and ( )";
    for (int i = COUNT_OF(NEAR_MISSES) - 1; i >= 0; i--) {
        cure = starts_with(text, NEAR_MISSES[i].spelling) ? NEAR_MISSES[i].cure : cure;
    }
    fail_at(context, place_in_text(value, at), "unexpected '%.*s'\n%s",
            starts_with(text, "==") ? 2 : length, text, cure);
}

Token token_read(Context *context, const Value *value, int from) {
    from += (int)strspn(value->text + from, " \t\r\n");
    const char *text = value->text + from;
    Token token = {.kind = TOKEN_END, .start = from, .end = from};
    if (!*text) {
        return token;
    }
    if (isdigit((unsigned char)text[text[0] == '.'])) {
        scan_number(context, value, &token);
        return token;
    }
    Text name = {.arena = context->arena};
    token.end += scan_name(&name, text);
    if (token.end > from) {
        token.kind = TOKEN_NAME;
        token.name = name.data;
        return token;
    }
    for (int i = 0; i < COUNT_OF(OPERATORS); i++) {
        if (text[0] == OPERATORS[i].spelling[0] && starts_with(text, OPERATORS[i].spelling)) {
            token.kind = OPERATORS[i].kind;
            token.end += (int)strlen(OPERATORS[i].spelling);
            return token;
        }
    }
    if (strchr("+-*/^(),<>", *text)) {
        token.kind = (unsigned char)*text;
        token.end++;
        return token;
    }
    token.kind = TOKEN_SUPERSCRIPT;
    token.end += scan_superscript(text, &token.number);
    if (token.end == from) {
        fail_on_character(context, value, from);
    }
    return token;
}
