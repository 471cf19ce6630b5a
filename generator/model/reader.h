/* What the files that read each part of a spec share. Private to model/. */
#ifndef CCBF_MODEL_READER_H
#define CCBF_MODEL_READER_H

#include "model/model.h"
#include "spec/expression.h"

typedef enum {
    SYMBOL_CONSTANT,
    SYMBOL_PARAMETER,
    SYMBOL_STATE,
    SYMBOL_INPUT,
    SYMBOL_COLUMN,
    SYMBOL_LET
} SymbolKind;

typedef struct {
    const char *name;
    Place place;
    SymbolKind kind;
    int index;
    const Value *definition; /* of a constant or let, which is read when first used */
    Expr expr;               /* NO_EXPR until then */
    bool being_read, used;
} Symbol;

/* What an expression may depend on. */
typedef struct {
    unsigned allowed;
    const Table *table; /* whose columns are in scope */
} Scope;

enum {
    IN_PARAMETERS = USES(VAR_PARAMETER),
    IN_STATE = USES(VAR_PARAMETER) | USES(VAR_STATE) | USES(VAR_TIME)
};

/* names.c */
const char *read_name(Model *model, const char *text, Place place);
/* `read_name`, refusing one that `taken` already holds. */
const char *read_new_name(Model *model, Map *taken, const char *text, Place place);
Symbol *declare(Model *model, SymbolKind kind, const char *text, Place place, int index);
void declare_definitions(Model *model);
void check_definitions(Model *model);
/* The symbol that `text` names, which must be of a kind in the bit set `kinds`. */
Symbol *find_symbol(Model *model, const char *text, Place place, unsigned kinds, const char *what);
/* The values of a map whose keys are states or inputs, by index; NULL where one is left out. */
const Value **read_by_symbol(Model *model, const Value *value, SymbolKind kind);

/* scope.c */
Expr define(Model *model, Symbol *symbol);
Expr read_expression(Model *model, const Value *value, Scope scope);
Inequality read_inequality(Model *model, const Value *value, Scope scope);
/* Its left side less its right, with a VAR_DIRECTION for each derivative that is not yet written.
 * `given` becomes the first state whose written derivative it uses, or NULL. */
Expr read_equation(Model *model, const Value *value, const State **given);
/* An inequality as one expression that is non-negative where it holds. */
Expr read_condition(Model *model, const Value *value, Scope scope);
double read_number(Model *model, const Value *value);
int read_count(Model *model, const Value *value, int limit);

/* requirements.c */
typedef enum { POSITIVE, NOT_NEGATIVE } Sign;
/* Checks `expr` with the spec's own values, and again at run time if those can change. */
void require(Model *model, Constraint *constraint, Expr expr, Sign sign, Place place,
             const char *claim);
/* A setting with that requirement. `constraint`, if not NULL, brings its columns into scope. */
Expr read_setting(Model *model, Constraint *constraint, const Value *value, double otherwise,
                  Sign sign);
void check_limit(Model *model, int count, int limit, Place place, const char *what);

/* ranges.c: what the keys of a map may name. */
enum { STATES = 1U << SYMBOL_STATE, PARAMETERS = 1U << SYMBOL_PARAMETER };
enum { ALSO_TIME = 1U << 8, ALSO_COLUMNS = 1U << 9, ALSO_ONE_VALUE = 1U << 10 };
/* The thing that each key names, with no ends yet. */
Ranges name_ranges(Model *model, const Value *map, unsigned kinds);
Ranges read_ranges(Model *model, const Value *value, unsigned kinds);

void read_plant(Model *model);
void read_curves(Model *model);
void read_tables(Model *model);
/* By name, in a table; raises an error if there is none. */
int find_column(Model *model, const Table *table, const char *text, Place place);
int find_table(Model *model, const char *text, Place place);
void read_dynamics(Model *model);
/* Gives each state that has no written derivative its own. */
void read_equations(Model *model, const Value *value);
void read_controller(Model *model);
void read_phi(Model *model, const Value *value);
void read_alpha(Model *model, const Value *value);
void read_constraints(Model *model);
/* A constraint's own value for `key`, or else the controller's; NULL if neither has one. */
const Value *constraint_setting(const Model *model, const Constraint *constraint, const char *key);
Scope constraint_scope(const Model *model, const Constraint *constraint, unsigned allowed);
void lift_constraint(Model *model, Constraint *constraint);
void read_weights(Model *model);
void read_uncertainty(Model *model);
/* A delay in seconds, as whole periods; 0 for NULL. */
int read_delay(Model *model, const Value *value);
/* Refuses a bound that is negative, or has no value, at the start. */
void check_uncertainty(Model *model);
void read_backup(Model *model);
void read_scenario(Model *model);
/* False for the second constraint that `a <= e <= b` makes. */
bool starts_entry(const Model *model, int index);

#endif
