/* Names for the constants of one function. Private to block.c. */
#ifndef CCBF_EMIT_LOCAL_NAMES_H
#define CCBF_EMIT_LOCAL_NAMES_H

#include "emit/slots.h"

typedef struct LocalNames LocalNames;

LocalNames *local_names_create(const Emitter *emitter);
/* Says that a statement about `subject`, which may be NULL, reads `expr`. Statements come in the
 * order in which they are written. */
void local_names_note_use(LocalNames *names, Expr expr, const char *subject);
/* After the last of those: finds the subject of each part that is not `is_known` already. */
void local_names_find_subjects(LocalNames *names, bool (*is_known)(const void *closure, Expr expr),
                               const void *closure);
/* The spec's name, or one such as sin_psi, or else SUBJECT_e1, SUBJECT_e2 and so on. A part that
 * several subjects read is `shared`, unless it is in a loop, which is all about `loop_subject`. */
const char *local_names_claim(LocalNames *names, Expr expr, const char *loop_subject);

#endif
