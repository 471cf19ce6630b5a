/* Zip archives, made in memory by minizip. */
#ifndef CCBF_BASE_ARCHIVE_H
#define CCBF_BASE_ARCHIVE_H

#include "base/files.h"

/* Every member has one fixed date. The first is not compressed, so that its opening lines show near
 * the top of the archive as they would in a file of their own. */
Text zip_files(Context *context, const OutputFile *files, int count);

#endif
