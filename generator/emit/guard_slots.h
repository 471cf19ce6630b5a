/* What the writers of both kinds of guard share. */
#ifndef CCBF_EMIT_GUARD_SLOTS_H
#define CCBF_EMIT_GUARD_SLOTS_H

#include "emit/block.h"

typedef void PolicyWriter(Emitter *emitter, Block *block, const Policy *policy);
/* The body of a function with these arguments, of which `policy` chooses what `write` wrote. */
void write_for_policies(Emitter *emitter, Text *out, const char *arguments, PolicyWriter *write);
/* The same, with no choice if the policies share one `until`. */
void write_for_untils(Emitter *emitter, Text *out, const char *arguments, PolicyWriter *write);

#endif
