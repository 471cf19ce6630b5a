#include "spec/source.h"

#include <errno.h>
#include <string.h>

#include "base/files.h"

enum { STRAY_BYTES = 0xF700, BYTE_ORDER_MARK = 0xFEFF };

bool is_stray_byte(uint32_t code_point) {
    return code_point >= STRAY_BYTES && code_point <= STRAY_BYTES + 0xFF;
}

static Encoding detect_encoding(const unsigned char *bytes, size_t length) {
    if (length >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0) {
        return ENCODING_UTF8_BOM;
    }
    if (length >= 2 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]))) {
        return ENCODING_UTF16_LE;
    }
    if (length >= 2 && ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]))) {
        return ENCODING_UTF16_BE;
    }
    return ENCODING_UTF8;
}

/* Spaces and marks that text picks up when it is pasted look like a space or like nothing. */
static void add_as_seen(Text *text, uint32_t code) {
    const bool invisible = code == BYTE_ORDER_MARK || code == 0xAD ||
                           (code >= 0x200B && code <= 0x200F) ||
                           (code >= 0x202A && code <= 0x202E) ||
                           (code >= 0x2060 && code <= 0x2061) || (code >= 0x2066 && code <= 0x2069);
    const bool space = code == 0x85 || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) ||
                       code == 0x2028 || code == 0x2029 || code == 0x202F || code == 0x205F ||
                       code == 0x3000;
    if (!invisible) {
        text_add_code_point(text, space ? ' ' : code);
    }
}

static void decode_utf16(Text *text, const unsigned char *bytes, size_t length, int high_byte) {
    uint32_t lead = 0;
    for (size_t i = 0; i + 1 < length; i += 2) {
        const uint32_t unit = (uint32_t)bytes[i + high_byte] << 8 | bytes[i + 1 - high_byte];
        const bool leads = (unit & 0xFC00) == 0xD800, trails = (unit & 0xFC00) == 0xDC00;
        if (lead && trails) {
            add_as_seen(text, 0x10000 + ((lead & 0x3FF) << 10 | (unit & 0x3FF)));
        } else if (lead || trails) {
            add_as_seen(text, STRAY_BYTES + 0xFF);
        }
        if (!leads && !trails) {
            add_as_seen(text, unit);
        }
        lead = leads ? unit : 0;
    }
    if (lead || length % 2) {
        add_as_seen(text, STRAY_BYTES + 0xFF);
    }
}

static void decode_utf8(Text *text, const char *bytes, size_t length) {
    for (size_t i = 0; i < length;) {
        size_t end = i;
        while (end < length && (unsigned char)bytes[end] < 0x80) {
            end++;
        }
        if (end > i) {
            text_add_bytes(text, bytes + i, end - i);
            i = end;
            continue;
        }
        uint32_t code;
        const int size = utf8_decode(bytes + i, &code);
        add_as_seen(text, size ? code : STRAY_BYTES + code);
        i += size ? (size_t)size : 1;
    }
}

const Source *source_decode(Context *context, const char *path, const char *bytes, size_t length) {
    const char *terminated = arena_copy(context->arena, bytes, length);
    const unsigned char *raw = (const unsigned char *)terminated;
    const Encoding encoding = detect_encoding(raw, length);
    Text text = {.arena = context->arena};
    if (encoding == ENCODING_UTF16_LE || encoding == ENCODING_UTF16_BE) {
        decode_utf16(&text, raw, length, encoding == ENCODING_UTF16_LE);
    } else {
        decode_utf8(&text, terminated, length);
    }
    /* DOS tools end a file with Ctrl-Z. */
    if (text.length && text.data[text.length - 1] == '\x1A') {
        text.data[--text.length] = '\0';
    }
    Source *source = NEW(context->arena, Source, 1);
    *source = (Source){path, text_string(&text), (int)text.length, encoding};
    const size_t before_zero = strlen(source->text);
    if (before_zero < text.length) {
        fail_at(context, (Place){source, (int)before_zero},
                "this file holds a zero byte, so it is not text\nsave it as UTF-8");
    }
    return source;
}

const Source *source_read(Context *context, const char *path, size_t limit) {
    Text bytes = {.arena = context->arena};
    if (!read_file(path, limit, &bytes)) {
        fail_at(context, NOWHERE, "cannot read '%s': %s", path, strerror(errno));
    }
    if (bytes.length > limit) {
        fail_at(context, (Place){source_decode(context, path, "", 0), 0},
                "this file is larger than the limit of %zu MB", limit >> 20);
    }
    return source_decode(context, path, text_string(&bytes), bytes.length);
}

static void add_utf16_unit(Text *bytes, Encoding encoding, uint32_t unit) {
    char pair[2];
    pair[encoding == ENCODING_UTF16_LE] = (char)(unit >> 8);
    pair[encoding != ENCODING_UTF16_LE] = (char)(unit & 0xFF);
    text_add_bytes(bytes, pair, 2);
}

static void add_encoded(Text *bytes, Encoding encoding, uint32_t code) {
    if (encoding == ENCODING_UTF16_LE || encoding == ENCODING_UTF16_BE) {
        if (code >= 0x10000) {
            add_utf16_unit(bytes, encoding, 0xD800 + ((code - 0x10000) >> 10));
            code = 0xDC00 + (code & 0x3FF);
        }
        add_utf16_unit(bytes, encoding, code);
    } else if (is_stray_byte(code)) {
        const char byte = (char)(code - STRAY_BYTES);
        text_add_bytes(bytes, &byte, 1);
    } else {
        text_add_code_point(bytes, code);
    }
}

Text source_encode(Arena *arena, const Source *source, const char *text) {
    Text bytes = {.arena = arena};
    if (source->encoding != ENCODING_UTF8) {
        add_encoded(&bytes, source->encoding, BYTE_ORDER_MARK);
    }
    while (*text) {
        uint32_t code;
        const int length = utf8_decode(text, &code);
        add_encoded(&bytes, source->encoding, code);
        text += length ? length : 1;
    }
    return bytes;
}
