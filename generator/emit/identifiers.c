/* C identifiers for the spec's names. Users' programs depend on these, so the lists of reserved
 * field names can never grow without breaking them. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "emit/slots.h"

/* Keywords of C and C++, and macros without arguments from the C library, POSIX, Windows,
 * Arduino and CMSIS. A function's name is no obstacle to a field. */
static const char RESERVED_FIELDS[] =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t "
    "char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr "
    "constinit continue decltype default delete do double dynamic_cast else enum explicit export "
    "extern false float for friend goto if inline int long mutable namespace new noexcept not "
    "not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires "
    "restrict return short signed sizeof static static_assert static_cast struct switch template "
    "this thread_local throw true try typedef typeid typename typeof union unsigned using virtual "
    "void volatile wchar_t while xor xor_eq complex imaginary noreturn errno stdin stdout stderr "
    "math_errhandling linux unix i386 near far small hyper pascal cdecl interface I NAN INFINITY "
    "HUGE HUGE_VAL NULL EOF EDOM ERANGE EINVAL EIO EPERM EAGAIN EBUSY ETIME BUFSIZ DOMAIN OVERFLOW "
    "UNDERFLOW SING TLOSS PLOSS MAXFLOAT MIN MAX TRUE FALSE DEBUG NDEBUG ERROR IN OUT OPTIONAL "
    "CONST "
    "VOID DELETE ABSOLUTE RELATIVE INFINITE WIN32 AVR PI HALF_PI TWO_PI EULER HIGH LOW INPUT "
    "OUTPUT "
    "CHANGE RISING FALLING DEFAULT EXTERNAL INTERNAL SERIAL DISPLAY DEC HEX OCT BIN SP SREG ADC "
    "DAC "
    "CAN RTC PWR RCC CRC FPU MPU SCB NVIC ECHO VMIN VTIME CR0 CR1 CR2 CR3 NL0 NL1 FF0 FF1 BS0 BS1 "
    "VT0 VT1 CS5 CS6 CS7 CS8 B0 B50 B75 B134 B150 B200 B300 B600 B1200 B2400 B4800 B9600 ";
static const char *const RESERVED_PREFIXES[] = {"M_",    "FLT_", "DBL_",  "LDBL_", "FP_",  "INT_",
                                                "UINT_", "SIG_", "SEEK_", "EXIT_", "RAND_"};

/* What the generated functions use, or have around them. */
static const char RESERVED_LOCALS[] =
    " real controller state input out row rows role entry summary settings work direction policy "
    "ahead least low high valid poisoned parameters cells shift axis gradient angles i H h w NX NU "
    "NC "
    "RANK EPSILON LARGEST HARD SOFT INACTIVE HORIZON poison lesser greater square whole_power "
    "is_positive is_not_negative note_stage if_positive cone_ratio clear fabs pow isnan size_t "
    "fabsf powf sinf cosf tanf asinf acosf atanf "
    "atan2f sinhf coshf tanhf expf logf sqrtf hypotf ";

static bool is_listed(Arena *arena, const char *list, const char *name) {
    return strstr(list, arena_format(arena, " %s ", name)) != NULL;
}

static bool is_reserved_field(const Emitter *emitter, const char *name) {
    for (int i = 0; i < COUNT_OF(RESERVED_PREFIXES); i++) {
        const size_t length = strlen(RESERVED_PREFIXES[i]);
        if (starts_with(name, RESERVED_PREFIXES[i]) && isupper((unsigned char)name[length])) {
            return true;
        }
    }
    const size_t length = strlen(emitter->prefix);
    const bool own = strncasecmp(name, emitter->prefix, length) == 0 && name[length] == '_' &&
                     (isupper((unsigned char)name[length + 1]) || same(name + length, "_real"));
    const bool binary = name[0] == 'B' && name[1] && !name[1 + strspn(name + 1, "01")];
    const bool for_compilers =
        name[0] == '_' && (name[1] == '_' || isupper((unsigned char)name[1]));
    return own || binary || for_compilers || is_listed(emitter->arena, RESERVED_FIELDS, name);
}

bool is_reserved_local(const Emitter *emitter, const char *name) {
    const size_t length = strlen(emitter->model->name);
    return is_reserved_field(emitter, name) || is_listed(emitter->arena, RESERVED_LOCALS, name) ||
           (strncmp(name, emitter->model->name, length) == 0 && name[length] == '_');
}

static bool is_identifier_character(char character) {
    return isalnum((unsigned char)character) || character == '_';
}

bool has_identifier(const char *code, const char *identifier) {
    const size_t length = strlen(identifier);
    for (const char *at = code; *at; at++) {
        if (at[0] == '/' && at[1] == '*' && strstr(at, "*/")) {
            at = strstr(at, "*/");
        } else if (*at == *identifier && strncmp(at, identifier, length) == 0 &&
                   !is_identifier_character(at[length]) &&
                   (at == code || !(is_identifier_character(at[-1]) || strchr(".>\"", at[-1])))) {
            return true;
        }
    }
    return false;
}

const char *comment_text(Arena *arena, const char *text) {
    enum { LONGEST = 70 };
    Text clean = {.arena = arena};
    char previous = ' ';
    for (const char *at = printable(arena, text); *at; previous = *at++) {
        if (clean.length >= LONGEST && ((unsigned char)*at & 0xC0) != 0x80) {
            text_add(&clean, "...");
            break;
        }
        if ((previous == '*' && *at == '/') || (previous == '/' && *at == '*')) {
            text_add(&clean, " ");
        }
        if (*at != ' ' || (previous != ' ' && at[1])) {
            text_add_bytes(&clean, at, 1);
        }
    }
    return text_string(&clean);
}

static const char *upper_case(Arena *arena, const char *name) {
    char *upper = arena_format(arena, "%s", name);
    for (char *at = upper; *at; at++) {
        *at = (char)toupper((unsigned char)*at);
    }
    return upper;
}

/* Names that differ only in case, such as v and V, get underscores in the order of the spec. */
static const char *claim(Emitter *emitter, Map *taken, const char *name) {
    while (map_get(taken, name)) {
        name = arena_format(emitter->arena, "%s_", name);
    }
    map_put(taken, name, name);
    return name;
}

static const char *constant_id(Emitter *emitter, Map *taken, const char *kind, const char *name) {
    return claim(emitter, taken,
                 arena_format(emitter->arena, "%s_%s_%s", emitter->prefix, kind,
                              upper_case(emitter->arena, name)));
}

static const char *field_id(Emitter *emitter, Map *taken, const char *name) {
    const bool reserved = is_reserved_field(emitter, name);
    return claim(emitter, taken, reserved ? arena_format(emitter->arena, "%s_", name) : name);
}

static void choose_fields(Emitter *emitter) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    Map parameters = {.arena = arena}, tables = {.arena = arena}, columns = {.arena = arena};
    claim(emitter, &columns, "active");
    emitter->parameter_fields = NEW(arena, const char *, model->parameter_count);
    emitter->table_fields = NEW(arena, const char *, model->table_count);
    emitter->column_fields = NEW(arena, const char *, model->column_name_count);
    for (int i = 0; i < model->parameter_count; i++) {
        emitter->parameter_fields[i] = field_id(emitter, &parameters, model->parameters[i].name);
    }
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        emitter->table_fields[i] = field_id(emitter, &tables, table->name);
        for (int k = 0; k < table->column_count; k++) {
            const char **field =
                &emitter->column_fields[model->graph->nodes[table->columns[k].variable].index];
            *field = *field ? *field : field_id(emitter, &columns, table->columns[k].name);
        }
    }
}

void choose_identifiers(Emitter *emitter) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    Map taken = {.arena = arena};
    emitter->prefix = upper_case(arena, model->name);
    emitter->state_ids = NEW(arena, const char *, model->state_count);
    emitter->input_ids = NEW(arena, const char *, model->input_count);
    emitter->constraint_ids = NEW(arena, const char *, model->constraint_count);
    emitter->capacity_ids = NEW(arena, const char *, model->table_count);
    emitter->policy_ids = NEW(arena, const char *, model->backup.policy_count);
    for (int i = 0; i < model->state_count; i++) {
        emitter->state_ids[i] = constant_id(emitter, &taken, "STATE", model->states[i].name);
    }
    for (int i = 0; i < model->input_count; i++) {
        emitter->input_ids[i] = constant_id(emitter, &taken, "INPUT", model->inputs[i].name);
    }
    for (int i = 0; i < model->constraint_count; i++) {
        emitter->constraint_ids[i] =
            constant_id(emitter, &taken, "CONSTRAINT", model->constraints[i].name);
    }
    for (int i = 0; i < model->table_count; i++) {
        emitter->capacity_ids[i] = constant_id(emitter, &taken, "CAPACITY", model->tables[i].name);
    }
    for (int i = 0; i < model->backup.policy_count; i++) {
        emitter->policy_ids[i] =
            constant_id(emitter, &taken, "POLICY", model->backup.policies[i].name);
    }
    choose_fields(emitter);
}

const char *column_field(const Emitter *emitter, const Column *column) {
    return emitter->column_fields[emitter->model->graph->nodes[column->variable].index];
}
