/* The names, numbers and comments of the spec. A URDF's names may be any text. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "arm/write/writer.h"
#include "spec/expression.h"

/* With its longest ending, or with another sphere's, a name stays within the limit. */
enum { JOINT_LETTERS = 36, LINK_LETTERS = 18, LINE_WIDTH = 100 };

static const char *const JOINT_ENDINGS[] = {
    "",      "_speed",      "_accel",      "_range", "_range_lower", "_range_upper",
    "_pace", "_pace_lower", "_pace_upper", NULL};
static const char *const LINK_ENDINGS[] = {"_x",  "_y",  "_z",  "_xx", "_xy", "_xz", "_yx",
                                           "_yy", "_yz", "_zx", "_zy", "_zz", "_s",  NULL};
static const char *const BALL_ENDINGS[] = {"_x", "_y", "_z", "_r", "_clear", NULL};
static const char *const NO_ENDING[] = {"", NULL};

/* The spec's language, this spec's own names, and what YAML would not read as text. */
static const char *const SPOKEN_FOR[] = {
    "t",     "pi",    "period",    "if",   "H",    "h",    "w",    "cx",   "cy",
    "cz",    "r",     "ramp_time", "null", "Null", "NULL", "true", "True", "TRUE",
    "false", "False", "FALSE",     "yes",  "no",   "on",   "off",  NULL};

static bool is_free(const ArmWriter *writer, const char *stem, const char *const *endings) {
    for (; *endings; endings++) {
        const char *name = arena_format(writer->arena, "%s%s", stem, *endings);
        if (map_get(&writer->taken, name) || index_of(SPOKEN_FOR, name) >= 0 ||
            is_function_name(name)) {
            return false;
        }
    }
    return true;
}

/* `wanted`, with a number after it if it or one of its endings is taken. */
static const char *claim(ArmWriter *writer, const char *wanted, const char *const *endings) {
    const char *stem = wanted;
    for (int number = 2; !is_free(writer, stem, endings); number++) {
        stem = arena_format(writer->arena, "%s_%d", wanted, number);
    }
    for (; *endings; endings++) {
        map_put(&writer->taken, arena_format(writer->arena, "%s%s", stem, *endings), stem);
    }
    return stem;
}

/* Of a long name it keeps the end, which is what tells it from its fellows. */
static const char *as_name(Arena *arena, const char *text, size_t letters, const char *kind) {
    Text name = {.arena = arena};
    for (bool parted = false; *text; text++) {
        const bool plain = (unsigned char)*text < 0x80 && isalnum((unsigned char)*text);
        text_add(&name, plain && parted && name.length ? "_" : "");
        text_add_bytes(&name, text, plain);
        parted = !plain;
    }
    const char *end = text_string(&name) + (name.length > letters ? name.length - letters : 0);
    const char *word = strchr(end, '_');
    end = name.length > letters && end[-1] != '_' && word ? word + 1 : end;
    return isalpha((unsigned char)*end) ? end : arena_format(arena, "%s%s", kind, end);
}

/* The length of a prefix such as "panda_" that all moving bodies share, and that leaves names. */
static size_t shared_prefix(const Robot *robot) {
    const char *first = robot->bodies[1].link->name;
    size_t longest = 0;
    for (size_t length = 1; first[length - 1] && length <= JOINT_LETTERS; length++) {
        bool shared = first[length - 1] == '_' && robot->body_count > 2;
        for (int i = 1; i < robot->body_count && shared; i++) {
            const char *name = robot->bodies[i].link->name;
            shared = strncmp(name, first, length) == 0 && isalpha((unsigned char)name[length]);
        }
        longest = shared ? length : longest;
    }
    return longest;
}

void choose_arm_names(ArmWriter *writer) {
    const Robot *robot = writer->robot;
    Arena *arena = writer->arena;
    writer->taken = (Map){.arena = arena};
    writer->joint_names = NEW(arena, const char *, robot->joint_count);
    writer->link_names = NEW(arena, const char *, robot->link_count);
    writer->ball_names = NEW(arena, const char *, writer->plan->ball_count);
    for (int i = 0; i < robot->joint_count; i++) {
        if (robot->joints[i].kind != JOINT_FIXED) {
            writer->joint_names[i] =
                claim(writer, as_name(arena, robot->joints[i].name, JOINT_LETTERS, "joint"),
                      JOINT_ENDINGS);
        }
    }
    const size_t prefix = shared_prefix(robot);
    for (int i = 0; i < robot->link_count; i++) {
        const char *name = robot->links[i].name;
        name += strncmp(name, robot->bodies[1].link->name, prefix) == 0 ? prefix : 0;
        writer->link_names[i] =
            claim(writer, as_name(arena, name, LINK_LETTERS, "link"), LINK_ENDINGS);
    }
    const Ball *balls = writer->plan->balls;
    for (int i = 0, number = 0; i < writer->plan->ball_count; i++) {
        number = i > 0 && i != writer->plan->cover_count && balls[i].link == balls[i - 1].link
                     ? number + 1
                     : 1;
        writer->ball_names[i] =
            claim(writer,
                  arena_format(arena, "%s_%s%d", name_of_link(writer, balls[i].link),
                               i < writer->plan->cover_count ? "s" : "hull", number),
                  BALL_ENDINGS);
    }
}

const char *name_of_joint(const ArmWriter *writer, const Joint *joint) {
    return writer->joint_names[joint - writer->robot->joints];
}

const char *name_of_link(const ArmWriter *writer, const Link *link) {
    return writer->link_names[link - writer->robot->links];
}

const char *name_gap(ArmWriter *writer, const Gap *gap) {
    const char *second = writer->ball_names[gap->second];
    const char *both =
        gap->first == THE_FLOOR
            ? arena_format(writer->arena, "%s_floor", second)
            : arena_format(writer->arena, "%.28s_%.28s", writer->ball_names[gap->first], second);
    return claim(writer, both, NO_ENDING);
}

static double to_digits(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return strtod(text, NULL) + 0.0; /* never -0 */
}

double neat_number(double value) {
    return to_digits(round(value * 1e15) / 1e15, 15);
}

double rough_number(double value) {
    return to_digits(value, 2);
}

void write_comment(ArmWriter *writer, int indent, const char *format, ...) {
    Text text = {.arena = writer->arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    for (const char *at = printable(writer->arena, text.data); *at; at += strspn(at, " ")) {
        size_t length = strcspn(at, " ");
        while (at[length] && indent + 3 + length + strcspn(at + length + 1, " ") <= LINE_WIDTH) {
            length += 1 + strcspn(at + length + 1, " ");
        }
        text_format(&writer->out, "%*s# %.*s\n", indent, "", (int)length, at);
        at += length;
    }
}
