// The wide forms of printf and scanf.
#include <stdio.h>
#include <wchar.h>

int main(void) {
    wchar_t label[8], word[4];
    int number;
    int length = swprintf(label, 8, L"item %d", 7); // expect: buffer-overflow safe
    label[length] = 0; // expect: buffer-overflow safe
    wprintf(L"%ls\n", label); // expect: buffer-overflow safe
    if (wscanf(L"%d %3ls", &number, word) == 1) // expect: buffer-overflow safe
        return number > 0; // expect: uninitialized safe
    switch (getwchar()) {
    case 's':
        return wscanf(L"%4ls", word); // expect: buffer-overflow bug
    case 'l':
        return !fgetws(word, sizeof word, stdin); // expect: buffer-overflow bug
    case 'm':
        return wprintf(L"%d %ls\n", 1); // expect: call-type bug
    }
    length = swprintf(word, 4, L"%s", "overlong");
    return word[length]; // expect: buffer-overflow bug
}
