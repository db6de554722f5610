/* Turns a file's bytes into UTF-8 with plain line feeds. */
#include <permscope/tables.h>

#include <errno.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>

static const size_t LARGEST_TEXT = (size_t)1 << 30;

static void close_stream(void *stream) {
  fclose(stream);
}

psc_status psc_read_bytes(psc_scope *scope, const char *path, char **bytes, size_t *size) {
  FILE *stream = fopen(path, "rb");
  if (!stream) return PSC_FAIL(scope, "%s: cannot read: %s", path, strerror(errno));
  PSC_TRY(psc_defer(scope, close_stream, stream));
  struct stat about;
  /* A pipe's length is not known beforehand. */
  size_t capacity = fstat(fileno(stream), &about) == 0 && S_ISREG(about.st_mode)
                        ? (size_t)about.st_size + 1
                        : 1 << 16;
  for (*size = 0; capacity <= LARGEST_TEXT; capacity *= 4) {
    char *larger;
    PSC_NEW(scope, larger, capacity + 1);
    if (*size > 0) memcpy(larger, *bytes, *size);
    *bytes = larger;
    *size += fread(larger + *size, 1, capacity - *size, stream);
    if (ferror(stream)) return PSC_FAIL(scope, "%s: cannot read: %s", path, strerror(errno));
    if (*size < capacity) return PSC_OK;
  }
  return PSC_FAIL(scope, "%s: larger than the limit of %zu MB for a text file", path,
                  LARGEST_TEXT >> 20);
}

/* The encoding that a byte-order mark declares, or that the zeros of ASCII in UTF-16 betray. */
static const char *wide_encoding(const char *bytes, size_t size) {
  if (size < 4) return NULL;
  if (memcmp(bytes, "\xff\xfe\0\0", 4) == 0) return "UTF-32LE";
  if (memcmp(bytes, "\0\0\xfe\xff", 4) == 0) return "UTF-32BE";
  if (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1] && !bytes[3])) return "UTF-16LE";
  if (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1] && !bytes[2])) return "UTF-16BE";
  return NULL;
}

/* Only the pattern of the bytes: that is enough to tell it from Windows-1252. */
static bool is_utf8(const char *bytes, size_t size) {
  const unsigned char *byte = (const unsigned char *)bytes, *end = byte + size;
  while (byte < end) {
    const unsigned lead = *byte++;
    if (lead < 0x80) continue;
    if (lead < 0xc2 || lead > 0xf4) return false;
    for (size_t more = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3; more > 0; more--)
      if (byte == end || (*byte++ & 0xc0) != 0x80) return false;
  }
  return true;
}

/* `text` has room for `room` bytes. False if the bytes are not valid in the encoding. */
static bool convert(const char *encoding, char *bytes, size_t size, char *text, size_t room,
                    size_t *length) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return false;
  char *end = text;
  const bool valid = iconv(converter, &bytes, &size, &end, &room) != (size_t)-1;
  iconv_close(converter);
  *length = (size_t)(end - text);
  return valid;
}

/* Word processors and spreadsheets put these in place of ASCII. */
static const struct {
  const char *from, *to;
} PLAINER[] = {{"\r\r\n", "\n"},      {"\r\n", "\n"},       {"\r", "\n"},
               {"\xef\xbb\xbf", ""},  {"\xc2\xa0", " "},    {"\xe2\x80\xaf", " "},
               {"\xe2\x88\x92", "-"}, {"\xe2\x80\x8b", ""}, {"\x1a", ""}};

psc_status psc_text_tidy(const psc_source_text *source, size_t length) {
  char *to = source->text;
  const char *line_start = to;
  size_t line = 1;
  for (const char *from = to, *end = from + length; from < end;) {
    if (*from == '\0')
      return PSC_FAIL(source->scope, "%s:%zu: holds binary data; save the table as CSV",
                      source->path, line);
    if (*from >= ' ' && (unsigned char)*from < 0x80 && to - line_start < PSC_MAX_LINE) {
      *to++ = *from++;
      continue;
    }

    size_t k = 0;
    while (k < PSC_COUNT(PLAINER) && (*from != *PLAINER[k].from ||
                                      strncmp(from, PLAINER[k].from, strlen(PLAINER[k].from)) != 0))
      k++;
    const char *put = k < PSC_COUNT(PLAINER) ? PLAINER[k].to : from;
    from += k < PSC_COUNT(PLAINER) ? strlen(PLAINER[k].from) : 1;
    if (*put == '\0') continue;
    *to++ = *put;
    if (to[-1] == '\n') {
      line++;
      line_start = to;
    }
    if (to - line_start > PSC_MAX_LINE)
      return PSC_FAIL(source->scope, "%s:%zu: the line is longer than the limit of %d bytes",
                      source->path, line, PSC_MAX_LINE);
  }
  *to = '\0';
  return PSC_OK;
}

psc_status psc_text_decode(psc_scope *scope, const char *path, char *bytes, size_t size,
                           psc_source_text *source) {
  *source = (psc_source_text){.scope = scope, .path = path};
  if (size >= 4 && (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xd0\xcf\x11\xe0", 4) == 0))
    return PSC_FAIL(scope, "%s: a spreadsheet's own format; save the sheet as CSV%s", path,
                    *bytes == 'P' ? "" : ", or as xlsx without a password");
  if (size >= 4 &&
      (memcmp(bytes, "\211HDF", 4) == 0 || (memcmp(bytes, "CDF", 3) == 0 && bytes[3] <= 5)))
    return PSC_FAIL(scope, "%s: a netCDF file, where a text table is needed", path);

  const char *wide = wide_encoding(bytes, size);
  if (!wide && is_utf8(bytes, size)) {
    source->text = bytes;
    return psc_text_tidy(source, size);
  }

  size_t room = wide ? 2 * size : size, length = 0;
  for (size_t i = 0; i < size && !wide; i++) room += (unsigned char)bytes[i] >= 0x80 ? 2 : 0;
  PSC_NEW(scope, source->text, room + 1);
  const bool valid =
      convert(wide ? wide : "WINDOWS-1252", bytes, size, source->text, room, &length);
  if (!valid)
    return PSC_FAIL(scope, "%s: not valid %s; save it as UTF-8", path,
                    wide ? wide : "UTF-8 or Windows-1252");
  source->text[length] = '\0';
  return psc_text_tidy(source, length);
}

psc_status psc_text_load(psc_job *job, const char *path, psc_source_text *source) {
  char *bytes = NULL;
  size_t size = 0;
  PSC_TRY(psc_read_bytes(job->scope, path, &bytes, &size));
  PSC_TRY(psc_job_inherit(job, "table", psc_hash(PSC_HASH_START, bytes, size), NULL));
  return psc_text_decode(job->scope, path, bytes, size, source);
}
