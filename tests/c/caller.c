/* Calls the C library as the tests ask. It prints nothing unless a check or a run fails.
 *
 *   caller misuse
 *   caller FILE NAME [OPTION...]   maps FILE on several threads at once, and writes each text to c.KIND */

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include <renesis.h>

enum { THREADS = 4, SMALL_STACK = 128 << 10 };

static const char *const KINDS[] = {"tgn", "verilog", "spice", "report",  "structural", "liberty", "sdc",
                                    "testbench", "html", "dot", "summary", "warnings", NULL};
static const char NAND[] = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n";

static char netlist[1 << 20];
static size_t size;

static int fails_with(const renesis_run *run, const char *cause)
{
    const char *error = renesis_error(run);
    if (error != NULL && strstr(error, cause) != NULL)
        return 1;
    fprintf(stderr, "expected `%s`, found `%s`\n", cause, error ? error : "no error");
    return 0;
}

static void refused(renesis_run *run, const char *cause)
{
    assert(run != NULL && renesis_text(run, "verilog") == NULL && fails_with(run, cause));
    renesis_free(run);
}

static renesis_run *nand_with(const char *option, const char *value)
{
    const char *options[] = {option, value, NULL};
    return renesis_map("gate.bench", NAND, strlen(NAND), options);
}

static void misuse(void)
{
    refused(renesis_map(NULL, NAND, strlen(NAND), NULL), "name is NULL");
    refused(renesis_map("gate.bench", NULL, 5, NULL), "netlist is NULL");
    refused(renesis_map("gate.bench", NAND, 0, NULL), "empty");
    refused(renesis_map("gate.bench", NAND, (size_t)-1, NULL), "negative");
    refused(renesis_map("gate.v", NAND, strlen(NAND), NULL), "gate.v:1");
    refused(renesis_map("\xff", "\0\xff\x01", 3, NULL), "format");
    refused(renesis_map("gate.bench.gz", "\x1f\x8b\x08", 3, NULL), "cannot decompress");
    refused(nand_with("--help", NULL), "--family <NAME|FILE>");
    refused(nand_with("--version", NULL), "unexpected argument");
    refused(nand_with("other.v", NULL), "unexpected argument");
    refused(nand_with("--family", NULL), "a value is required");
    refused(nand_with("--family", "\xff"), "UTF-8");
    refused(nand_with("--family", "absent"), "unknown family");
    refused(nand_with("--lib", "absent.lib"), "absent.lib");
    refused(nand_with("--verilog", "-"), "prints nothing");
    refused(nand_with("--report", "/dev/stderr"), "prints nothing");
    refused(nand_with("--verilog", "absent/out.v"), "cannot write");

    assert(fails_with(NULL, "run is NULL") && renesis_text(NULL, "verilog") == NULL);
    renesis_free(NULL);

    /* A text that fails spoils neither the run nor the strings that it has given. */
    renesis_run *run = nand_with("--ramp", "1");
    assert(renesis_error(run) == NULL);
    const char *verilog = renesis_text(run, "verilog");
    assert(renesis_text(run, "gds") == NULL && fails_with(run, "no kind of text"));
    const char *earlier = renesis_error(run);
    assert(renesis_text(run, NULL) == NULL && fails_with(run, "kind is NULL"));
    assert(renesis_text(run, "spice") == NULL && fails_with(run, "the ramp must lie"));
    assert(renesis_text(run, "verilog") == verilog && renesis_error(run) == NULL);
    assert(strstr(verilog, "module gate") != NULL && strstr(earlier, "`gds`") != NULL);
    renesis_free(run);

    run = renesis_map("gate.bench", NAND, strlen(NAND), NULL);
    assert(renesis_error(run) == NULL);
    renesis_free(run);
}

static void *map_and_render(void *arguments)
{
    const char *const *words = arguments;
    /* Its error must stay its own. */
    refused(nand_with("--cap", "1"), "series cap");
    renesis_run *run = renesis_map(words[0], netlist, size, words + 1);
    for (const char *const *kind = KINDS; *kind != NULL; kind++)
        renesis_text(run, *kind);
    return run;
}

int main(int count, char **arguments)
{
    if (count == 2) {
        misuse();
        return 0;
    }
    FILE *file = fopen(arguments[1], "rb");
    assert(file != NULL);
    size = fread(netlist, 1, sizeof netlist, file);
    assert(feof(file) && fclose(file) == 0);

    pthread_t threads[THREADS];
    pthread_attr_t small;
    void *runs[THREADS];
    assert(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, SMALL_STACK) == 0);
    for (int i = 0; i < THREADS; i++)
        assert(pthread_create(&threads[i], &small, map_and_render, arguments + 2) == 0);
    for (int i = 0; i < THREADS; i++)
        assert(pthread_join(threads[i], &runs[i]) == 0);

    for (const char *const *kind = KINDS; *kind != NULL; kind++) {
        const char *text = renesis_text(runs[0], *kind);
        if (text == NULL) {
            fprintf(stderr, "%s\n", renesis_error(runs[0]));
            return 1;
        }
        for (int i = 1; i < THREADS; i++)
            assert(strcmp(renesis_text(runs[i], *kind), text) == 0);
        char path[32];
        snprintf(path, sizeof path, "c.%s", *kind);
        file = fopen(path, "wb");
        assert(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
    }
    for (int i = 0; i < THREADS; i++)
        renesis_free(runs[i]);
    return 0;
}
