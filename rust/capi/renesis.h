/* Renesis: synthesis of adiabatic dual-rail logic. Link with `pkg-config --cflags --libs renesis`.
 *
 * No function prints or exits. Runs are independent, and any thread may call any function.
 * Every string that is returned belongs to its run, and lasts until renesis_free. */

#ifndef RENESIS_H
#define RENESIS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct renesis_run renesis_run;

/* Maps and proves the `size` bytes at `netlist`, which may be gzipped. Never returns NULL: ask renesis_error.
 *
 * `name` gives the format, as a file's name would; no file of that name is opened.
 * `options` are those of `renesis map`, a word each, ended by NULL. NULL itself means none.
 * An option that names an output writes that file before this returns; standard output and error are refused. */
renesis_run *renesis_map(const char *name, const void *netlist, size_t size, const char *const *options);

/* Why renesis_map, or else the latest renesis_text, failed. NULL after success. */
const char *renesis_error(const renesis_run *run);

/* A text of the run, in UTF-8, or NULL after an error. `kind` is "summary", "warnings" (one to a line), or a
 * file of `renesis map`: "tgn", "verilog", "spice", "report", "structural", "liberty", "sdc", "testbench",
 * "html" or "dot". */
const char *renesis_text(renesis_run *run, const char *kind);

/* Frees the run and its strings. NULL is allowed. */
void renesis_free(renesis_run *run);

#ifdef __cplusplus
}
#endif

#endif
