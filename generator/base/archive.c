#include "base/archive.h"

#include <minizip/zip.h>
#include <string.h>

/* What minizip takes for a file. It goes back to fill in each member's sizes. */
typedef struct {
    Text bytes;
    size_t position;
} Memory;

static void *open_memory(void *memory, const char *path, int mode) {
    (void)path, (void)mode;
    return memory;
}

static uLong write_memory(void *opaque, void *stream, const void *data, uLong size) {
    (void)opaque;
    Memory *memory = stream;
    const size_t ahead = memory->bytes.length - memory->position;
    const size_t replaced = size < ahead ? size : ahead;
    if (replaced > 0) {
        memcpy(memory->bytes.data + memory->position, data, replaced);
    }
    text_add_bytes(&memory->bytes, (const char *)data + replaced, size - replaced);
    memory->position += size;
    return size;
}

static long tell_memory(void *opaque, void *stream) {
    (void)opaque;
    return (long)((Memory *)stream)->position;
}

static long seek_memory(void *opaque, void *stream, uLong offset, int origin) {
    (void)opaque;
    Memory *memory = stream;
    if (origin != ZLIB_FILEFUNC_SEEK_SET || offset > memory->bytes.length) {
        return -1;
    }
    memory->position = offset;
    return 0;
}

static int succeed(void *opaque, void *stream) {
    (void)opaque, (void)stream;
    return 0;
}

static bool add_member(zipFile archive, const OutputFile *file, int level) {
    const zip_fileinfo earliest = {.tmz_date = {.tm_mday = 1, .tm_year = 1980}};
    return zipOpenNewFileInZip(archive, file->path, &earliest, NULL, 0, NULL, 0, NULL, Z_DEFLATED,
                               level) == ZIP_OK &&
           zipWriteInFileInZip(archive, file->data, (unsigned)file->length) == ZIP_OK &&
           zipCloseFileInZip(archive) == ZIP_OK;
}

Text zip_files(Context *context, const OutputFile *files, int count) {
    Memory memory = {.bytes = {.arena = context->arena}};
    zlib_filefunc_def functions = {.zopen_file = open_memory,
                                   .zwrite_file = write_memory,
                                   .ztell_file = tell_memory,
                                   .zseek_file = seek_memory,
                                   .zclose_file = succeed,
                                   .zerror_file = succeed,
                                   .opaque = &memory};
    zipFile archive = zipOpen2("", APPEND_STATUS_CREATE, NULL, &functions);
    bool written = archive != NULL;
    for (int i = 0; i < count && written; i++) {
        written = add_member(archive, &files[i], i ? Z_DEFAULT_COMPRESSION : Z_NO_COMPRESSION);
    }
    if (zipClose(archive, NULL) != ZIP_OK || !written) {
        fail_environment(context, "cannot make the zip archive");
    }
    return memory.bytes;
}
