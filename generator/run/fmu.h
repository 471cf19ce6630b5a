/* `generate --with fmu`: compiles the unit, and packs it with its sources. */
#ifndef CCBF_RUN_FMU_H
#define CCBF_RUN_FMU_H

#include "emit/extras.h"

/* The same spec, compiler and zlib give the same bytes. */
OutputFile pack_fmu(Emitter *emitter);

#endif
