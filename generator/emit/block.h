/* Writes the body of one C function from statements that hold expressions.
 *
 * A part that is used twice, or that the spec named, becomes a constant; the rest is written in
 * place. What does not depend on a table's row is computed before the loop over it. */
#ifndef CCBF_EMIT_BLOCK_H
#define CCBF_EMIT_BLOCK_H

#include "emit/slots.h"
#include "model/input_limits.h"

typedef struct Block Block;

/* `arguments` are the function's, space-separated; those that go unused are cast to void. */
Block *block_begin(Emitter *emitter, const char *arguments);
/* Starts a paragraph. With a table it is a loop, over `i`, whose statements see active rows only;
 * `if_inactive`, if not NULL, is the statement for the others. */
void block_section(Block *block, const char *comment, int table, const char *if_inactive);
/* Says which constraint, state or input the statements from here on are about. Their temporaries
 * are named for it. */
void block_subject(Block *block, const char *name);
/* Heads the section's next expressions, if any follow, with `what` they are and its meaning, and
 * their temporaries with `what` alone. */
void block_label(Block *block, const char *what, const char *meaning_format, ...) PRINTF_LIKE(3, 4);
/* A statement, in which `$` stands for `expr`. With NO_EXPR it is plain text. */
void block_line(Block *block, Expr expr, const char *format, ...) PRINTF_LIKE(3, 4);
/* Asks the compiler to unroll the block's loops over small tables. */
void block_unroll(Block *block);
/* Makes the block's statements see the tables as they will be when an input acts. */
void block_pass_delay(Block *block);
/* Puts the section's remaining statements under `head`, an `if` or a `for`. In a table's loop, the
 * arithmetic on columns that only they need goes there too. */
void block_nest(Block *block, const char *head);
/* Says that the function already has `expr`, as the C expression `code`. */
void block_assume(Block *block, Expr expr, const char *code);
void block_end(Block *block, Text *out);
/* What `block_end` does about unused arguments, for a body that is made of several blocks. */
void add_void_casts(Text *out, const char *arguments, const char *body);

/* A paragraph for one constraint. Returns the C expression of its row's index. */
const char *block_constraint(Block *block, int index, const char *if_inactive_format);

/* model_slots.c: for functions that both the filter and the simulated plant have. The plant has
 * no enums, and takes `parameters` in place of `controller`. */
Block *begin_model_function(Emitter *emitter, const char *other_arguments);
const char *index_id(Emitter *emitter, const char **ids, int index);
Expr within_bounds(const Model *model, int input, Expr value);

/* settings_slots.c: statements that more than one function needs. */
void write_requirements(Block *block, const Requirements *requirements, const char *flag);
void write_input_limits(Emitter *emitter, Block *block);
void write_weight_goal(Emitter *emitter, Block *block, const Constraint *constraint,
                       const char *owner);

/* limit_slots.c: sets `target` to an input's `least` (side -1) or `most` (side 1). */
void write_widest(Block *block, Expr bound, int side, const char *target);
/* A paragraph for one limit on the inputs. */
void begin_limit(Emitter *emitter, Block *block, const Constraint *constraint);
/* Hands on the piece that is in `terms`. */
void write_piece_call(Block *block, const LimitPiece *piece, bool soft);

/* row_slots.c: refuses a table's entry if a setting in it is out of range or a cell is not finite.
 * A cell that would show in `checked` is left to the check of that. */
void write_entry_checks(Emitter *emitter, Block *block, const Constraint *constraint, Expr checked);

/* c_syntax.c: the C for numbers, variables and operations. */
typedef struct {
    const char *text;
    int precedence;
} Code;
enum { PRECEDENCE_SUM, PRECEDENCE_PRODUCT, PRECEDENCE_SIGN, PRECEDENCE_CALL, PRECEDENCE_NAME };
/* Raises an error at `place` if the real type cannot hold the value. */
const char *c_literal(const Emitter *emitter, double value, Place place);
/* The same with no allocation, for long lists. */
Decimal c_number(const Emitter *emitter, double value, Place place);
/* A literal or a variable as the block's `real`, which in templates/lanes holds several numbers. */
const char *c_spread(const Emitter *emitter, const char *number);
const char *c_variable(const Emitter *emitter, const Node *node);
/* A name that says what a simple node is, such as sin_psi or x_minus_cx; NULL if there is none. */
const char *c_describe(const Emitter *emitter, const Node *node);
Code c_operation(const Emitter *emitter, const Node *node, const Code args[3]);

#endif
