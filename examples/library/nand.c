/* Maps a NAND gate in ECRL, and prints the summary and the Verilog netlist. */

#include <stdio.h>
#include <string.h>

#include <renesis.h>

int main(void)
{
    const char *netlist = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n";
    const char *options[] = {"--family", "ecrl", NULL};

    renesis_run *run = renesis_map("nand.bench", netlist, strlen(netlist), options);
    const char *verilog = renesis_text(run, "verilog");
    if (verilog == NULL) {
        fprintf(stderr, "error: %s\n", renesis_error(run));
        renesis_free(run);
        return 1;
    }
    fprintf(stderr, "%s%s", renesis_text(run, "warnings"), renesis_text(run, "summary"));
    fputs(verilog, stdout);
    renesis_free(run);
    return 0;
}
