#include "spec/token.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *spelling, *ascii; /* the first character of `ascii` is the token's kind */
} OPERATORS[] = {{"**", "^"}, {"<=", "<="},   {">=", ">="}, {"≤", "<="}, {"⩽", "<="}, {"≦", "<="},
                 {"≥", ">="}, {"⩾", ">="},    {"≧", ">="},  {"−", "-"},  {"–", "-"},  {"—", "-"},
                 {"‐", "-"},  {"‑", "-"},     {"‒", "-"},   {"×", "*"},  {"·", "*"},  {"⋅", "*"},
                 {"∙", "*"},  {"∗", "*"},     {"÷", "/"},   {"∕", "/"},  {"⁄", "/"},  {"′", "'"},
                 {"’", "'"},  {"\u2062", "*"} /* the invisible times of MathML */};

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
    {"≠", "use <= or >=, as in (x - 1)^2 >= 0.01"},
    {"{", "group with ( )"},
    {"√", "write sqrt(x)"},
    {"∞", "every number must be finite; leave out a side that has no bound"},
    {".inf", "every number must be finite; leave out a side that has no bound"},
    {"“", "use straight quotes, or none"},
    {"‘", "use straight quotes, or none"},
    {"\\", "this is not LaTeX; write theta for \\theta, and a/b for \\frac{a}{b}"},
    {";", "one key holds one expression; name its parts under 'let'"},
    {"?", "write if(x > 0, a, b) for x > 0 ? a : b"},
    {"°", "angles are in radians; write 30*pi/180"},
    {"%", "write a share as a number, such as 0.05"},
    {"'", "only a state has a derivative, and only in 'equations' themselves; elsewhere, name the "
          "rate as a state or a let"},
    {"#", "put a space before the '#' of a comment"}};

static const char *const SUPERSCRIPTS[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};

static int find_operator(const char *text) {
    for (int i = 0; i < COUNT_OF(OPERATORS); i++) {
        if (text[0] == OPERATORS[i].spelling[0] && starts_with(text, OPERATORS[i].spelling)) {
            return i;
        }
    }
    return -1;
}

int minus_length(const char *text) {
    const int spelled = find_operator(text);
    return spelled >= 0 && OPERATORS[spelled].ascii[0] == '-'
               ? (int)strlen(OPERATORS[spelled].spelling)
               : *text == '-';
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
        const int sign_length = *sign == '+' ? 1 : minus_length(sign);
        if (isdigit((unsigned char)sign[sign_length])) {
            text_add(&number, sign_length && *sign != '+' ? "e-" : "e");
            at += 1 + sign_length + scan_digits(&number, sign + sign_length);
        }
    }
    if (same(number.data, "0") && starts_with(text + at, "·") &&
        isdigit((unsigned char)text[at + strlen("·")])) {
        fail_at(context, place_in_text(value, at),
                "a raised dot multiplies\nwrite decimals with a point, as in 0.5");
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

void fail_on_character(Context *context, const Value *value, int at) {
    const char *text = value->text + at;
    uint32_t code;
    const int length = utf8_decode(text, &code);
    const int spelled = find_operator(text);
    const char *typed = spelled >= 0 ? OPERATORS[spelled].ascii : text;
    const char *cure = "an expression is made of names, numbers, + - * / ^ and ( )";
    for (int i = COUNT_OF(NEAR_MISSES) - 1; i >= 0; i--) {
        cure = starts_with(typed, NEAR_MISSES[i].spelling) ? NEAR_MISSES[i].cure : cure;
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
    const int spelled = find_operator(text);
    if (spelled >= 0) {
        token.kind = (unsigned char)OPERATORS[spelled].ascii[0];
        token.end += (int)strlen(OPERATORS[spelled].spelling);
        token.or_equal = OPERATORS[spelled].ascii[1] == '=';
        return token;
    }
    if (strchr("+-*/^(),<>'", *text) || (*text == '=' && strspn(text, "=<>") == 1)) {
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

const char *ascii_text(Arena *arena, const char *text) {
    Text ascii = {.arena = arena};
    while (*text) {
        const int spelled = (unsigned char)*text < 0x80 ? -1 : find_operator(text);
        double exponent = 0;
        int length = scan_name(&ascii, text);
        if (spelled >= 0) {
            text_add(&ascii, OPERATORS[spelled].ascii);
            length = (int)strlen(OPERATORS[spelled].spelling);
        } else if (length == 0 && (unsigned char)*text >= 0x80) {
            length = scan_superscript(text, &exponent);
            if (length > 0) {
                text_format(&ascii, "^%.0f", exponent);
            }
        }
        if (length == 0) {
            text_add_bytes(&ascii, text, 1);
        }
        text += length ? length : 1;
    }
    return text_string(&ascii);
}
