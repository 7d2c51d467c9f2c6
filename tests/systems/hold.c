/* `hold FILE` keeps a file open as a DAW does, letting others only read it, until its own input ends. */

#include <stdio.h>
#include <windows.h>

int main(int count, char **arguments) {
    if (count != 2 ||
        CreateFileA(arguments[1], GENERIC_READ, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL) == INVALID_HANDLE_VALUE) {
        return 1;
    }
    puts("held");
    fflush(stdout);
    getchar();
    return 0;
}
