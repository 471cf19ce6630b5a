/* The one namespace of constants, parameters, states, inputs, columns and lets. */
#include <string.h>

#include "model/reader.h"
#include "spec/token.h"

static const char *const KIND_NAMES[] = {"a constant", "a parameter",    "a state",
                                         "an input",   "a table column", "a let"};

static const char *cure_for_name(const char *text) {
    if (strchr(text, ':')) {
        return "put a space after the ':'";
    }
    if (strchr(text, '\'') || strchr(text, '/')) {
        return "under 'dynamics' the key is the state itself, as in x: v";
    }
    return strchr(text, ' ') ? "put commas between names, and '_' for a space inside one"
                             : "use Latin or Greek letters, digits and '_', and no digit first";
}

const char *read_name(Model *model, const char *text, Place place) {
    const char *name = ascii_name(model->context->arena, text);
    if (!name) {
        fail_at(model->context, place, "'%.80s' is not a name\n%s", text, cure_for_name(text));
    }
    if (strlen(name) > MAX_NAME_LENGTH) {
        fail_at(model->context, place, "this name is past the limit of %d characters",
                MAX_NAME_LENGTH);
    }
    return name;
}

const char *read_new_name(Model *model, Map *taken, const char *text, Place place) {
    const char *name = read_name(model, text, place);
    if (map_get(taken, name)) {
        fail_at(model->context, place, "the name '%s' is used twice\nrename one of them", name);
    }
    map_put(taken, name, name);
    return name;
}

static Symbol *add_symbol(Model *model, Symbol symbol) {
    Symbol *stored = NEW(model->context->arena, Symbol, 1);
    *stored = symbol;
    map_put(&model->symbols, symbol.name, stored);
    return stored;
}

Symbol *declare(Model *model, SymbolKind kind, const char *text, Place place, int index) {
    const char *name = read_name(model, text, place);
    if (same(name, "t") || same(name, "pi") || same(name, "period") || is_function_name(name)) {
        fail_at(model->context, place, "'%s' is built in, so it cannot name %s\nrename it", name,
                KIND_NAMES[kind]);
    }
    Symbol *earlier = map_get(&model->symbols, name);
    if (earlier && earlier->kind == SYMBOL_COLUMN && kind == SYMBOL_COLUMN) {
        return earlier;
    }
    if (earlier) {
        const bool later = place.source != earlier->place.source
                               ? is_from_override(place)
                               : place.offset > earlier->place.offset;
        fail_at(model->context, later ? place : earlier->place,
                "'%s' is already %s, on line %d\nrename one of them", name,
                KIND_NAMES[later ? earlier->kind : kind], line_of(later ? earlier->place : place));
    }
    return add_symbol(
        model,
        (Symbol){.name = name, .place = place, .kind = kind, .index = index, .expr = NO_EXPR});
}

static void declare_section(Model *model, const char *section, SymbolKind kind) {
    const Value *map = as_map(model->context, value_get(model->document, section));
    for (int i = 0; i < map->count; i++) {
        declare(model, kind, map->items[i]->key, map->items[i]->key_place, i)->definition =
            map->items[i];
    }
}

void declare_definitions(Model *model) {
    const Value *period = value_require(model->context, model->document, "period", "period: 0.01");
    add_symbol(model, (Symbol){.name = "period",
                               .place = period->key_place,
                               .kind = SYMBOL_CONSTANT,
                               .definition = period,
                               .expr = NO_EXPR});
    declare_section(model, "constants", SYMBOL_CONSTANT);
    declare_section(model, "let", SYMBOL_LET);
}

static const char *suggest(const Model *model, const char *text, unsigned kinds) {
    const char **names = NEW(model->context->arena, const char *, model->symbols.count + 1);
    int count = 0;
    for (size_t i = 0; i < model->symbols.capacity; i++) {
        const Symbol *symbol = model->symbols.entries[i].value;
        if (symbol && (kinds >> symbol->kind & 1) && !same(symbol->name, text)) {
            names[count++] = symbol->name;
        }
    }
    return did_you_mean(model->context->arena, text, names);
}

static const char *cure_for_unknown(const char *name, unsigned kinds) {
    static const char *const cures[][2] = {
        {"e", "write exp(x) for e^x"},
        {"inf", "every number must be finite; leave out a side that has no bound"},
        {"time", "the time is t"},
        {"dt", "the time between steps is 'period'"},
        {"None", "write none or null, in lower case"},
        {"H", "H is the barrier only in 'alpha' itself"},
        {"h", "h is the constraint only in 'phi' and 'weight' themselves"},
        {"w", "w is the weight only in 'phi' itself"}};
    if (kinds != ~0U) {
        return kinds & 1U << SYMBOL_STATE   ? "use a name that is under 'states'"
               : kinds & 1U << SYMBOL_INPUT ? "use a name that is under 'inputs'"
                                            : "use a name that is under 'parameters'";
    }
    for (int i = 0; i < COUNT_OF(cures); i++) {
        if (same(name, cures[i][0])) {
            return cures[i][1];
        }
    }
    return "define it under 'constants', 'parameters' or 'let', and write products with '*'";
}

Symbol *find_symbol(Model *model, const char *text, Place place, unsigned kinds, const char *what) {
    const char *name = read_name(model, text, place);
    Symbol *symbol = map_get(&model->symbols, name);
    if (!symbol) {
        fail_at(model->context, place, "unknown %s '%s'%s\n%s", what, name,
                suggest(model, name, kinds), cure_for_unknown(name, kinds));
    }
    if (!(kinds >> symbol->kind & 1)) {
        fail_at(model->context, place, "'%s' is %s, but this needs the name of a %s%s", name,
                KIND_NAMES[symbol->kind], what,
                symbol->kind == SYMBOL_CONSTANT && (kinds >> SYMBOL_PARAMETER & 1)
                    ? "; move it to 'parameters'"
                    : "");
    }
    return symbol;
}

const Value **read_by_symbol(Model *model, const Value *value, SymbolKind kind) {
    const bool states = kind == SYMBOL_STATE;
    const Value *map = as_map(model->context, value);
    const Value **by_index =
        NEW(model->context->arena, const Value *, states ? model->state_count : model->input_count);
    for (int i = 0; i < map->count; i++) {
        const Value *item = map->items[i];
        const Symbol *symbol = find_symbol(model, item->key, item->key_place, 1U << kind,
                                           states ? "state" : "control input");
        if (by_index[symbol->index]) {
            fail_at(model->context, item->key_place, "'%s' is given twice", symbol->name);
        }
        by_index[symbol->index] = item;
    }
    return by_index;
}

void check_definitions(Model *model) {
    static const char *const sections[] = {"let", "constants", "parameters"};
    for (int pass = 0; pass < 2; pass++) {
        for (int s = 0; s < COUNT_OF(sections); s++) {
            const Value *map = as_map(model->context, value_get(model->document, sections[s]));
            for (int i = 0; i < map->count; i++) {
                const Value *item = map->items[i];
                Symbol *symbol = find_symbol(model, item->key, item->key_place, ~0U, "name");
                define(model, symbol);
                /* A misspelt --set would otherwise add a name and change nothing. */
                if (pass == 1 && !symbol->used && is_from_override(item->key_place)) {
                    fail_at(model->context, item->key_place, "the spec has no '%s' in '%s'%s",
                            symbol->name, sections[s], suggest(model, symbol->name, ~0U));
                }
            }
        }
    }
}
