#include "spec/functions.h"

#include <ctype.h>
#include <string.h>

/* What other languages call a thing, in lower case with no '_', and how to write it here. */
static const char *const OTHER_SPELLINGS[][2] = {
    {"ln", "log(x)"},
    {"log10", "log(x)/log(10)"},
    {"log2", "log(x)/log(2)"},
    {"pow power", "x^y"},
    {"sq sqr square", "x^2"},
    {"cbrt", "x^(1/3)"},
    {"fabs absolute", "abs(x)"},
    {"sgn signum", "sign(x)"},
    {"arcsin", "asin(x)"},
    {"arccos", "acos(x)"},
    {"arctan", "atan(x)"},
    {"arctan2", "atan2(y, x)"},
    {"sec", "1/cos(x)"},
    {"csc", "1/sin(x)"},
    {"cot", "1/tan(x)"},
    {"asinh arcsinh", "log(x + hypot(x, 1))"},
    {"atanh arctanh", "log((1 + x)/(1 - x))/2"},
    {"sigmoid logistic expit", "(1 + tanh(x/2))/2"},
    {"norm norm2 dist distance", "hypot(x, y)"},
    {"fmin minimum", "min(x, y)"},
    {"fmax maximum", "max(x, y)"},
    {"relu", "max(x, 0)"},
    {"sat saturate saturation clip limit constrain", "clamp(x, low, high)"},
    {"rad radians deg2rad", "x*pi/180"},
    {"deg degrees rad2deg", "x*180/pi"},
    {"mod fmod rem wrap wraptopi", "atan2(sin(x), cos(x)) for an angle between -pi and pi"},
    {"ifelse ifthenelse iif where select piecewise cond when switch", "if(x > 0, a, b)"},
    {"step heaviside", "if(x > 0, 1, 0)"},
    {"der diff derivative ddt", "x' for a derivative, under 'equations'"},
    {"interp interp1 interp2 interp1d interp2d interpn interpolate interpolant lerp lookup lut "
     "table spline pchip curve",
     "the points under 'curves', as in grade: {at: [0, 9], values: [1, 2]}, and call grade(x)"}};

int find_function(const char *name) {
    for (int op = OP_FIRST_FUNCTION; op <= OP_LAST_FUNCTION; op++) {
        if (same(op_name(op), name)) {
            return op;
        }
    }
    return -1;
}

bool is_function_name(const char *name) {
    return find_function(name) >= 0 || same(name, "clamp");
}

int find_curve(const Graph *graph, const char *name) {
    for (int i = 0; i < graph->curve_count; i++) {
        if (same(graph->curves[i].name, name)) {
            return i;
        }
    }
    return -1;
}

static const char *other_spelling(Arena *arena, const char *name) {
    Text word = {.arena = arena};
    text_add(&word, " ");
    for (; *name; name++) {
        text_add_bytes(&word, &(char){(char)tolower((unsigned char)*name)}, *name != '_');
    }
    text_add(&word, " ");
    for (int i = 0; i < COUNT_OF(OTHER_SPELLINGS); i++) {
        if (strstr(arena_format(arena, " %s ", OTHER_SPELLINGS[i][0]), word.data)) {
            return OTHER_SPELLINGS[i][1];
        }
    }
    return NULL;
}

void fail_unknown_function(const Graph *graph, Place place, const char *name) {
    Context *context = graph->context;
    const char **names = NEW(context->arena, const char *, OP_COUNT + graph->curve_count);
    Text list = {.arena = context->arena};
    int count = 0;
    for (int op = OP_FIRST_FUNCTION; op <= OP_LAST_FUNCTION; op++) {
        names[count++] = op_name(op);
        text_format(&list, "%s, ", op_name(op));
    }
    names[count++] = "clamp";
    names[count++] = "if";
    for (int i = 0; i < graph->curve_count; i++) {
        names[count++] = graph->curves[i].name;
    }
    const char *spelling = other_spelling(context->arena, name);
    if (spelling) {
        fail_at(context, place, "no such function '%.80s'\nwrite %s", name, spelling);
    }
    fail_at(context, place,
            "no such function '%.80s'%s\nthe functions are %sclamp, if, and any under 'curves'",
            name, did_you_mean(context->arena, name, names), list.data);
}
