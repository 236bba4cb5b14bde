// Wide strings have four bytes to a character.
#include <assert.h>
#include <stdlib.h>
#include <wchar.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    wchar_t name[4];
    wchar_t raw[2] = {L'o', L'k'};
    switch (__VERIFIER_nondet_int()) {
    case 0:
        wcscpy(name, L"abc"); // expect: buffer-overflow safe
        assert(wcslen(name) == 3); // expect: assertion safe
        break;
    case 1:
        wcscpy(name, L"a");
        wcscat(name, L"bcd"); // expect: buffer-overflow error
        break;
    case 2:
        return (int)wcslen(raw); // expect: buffer-overflow error
    case 3:
        wcsncpy(name, L"ab", 4);
        return name[wcslen(name)]; // expect: buffer-overflow safe
    }
    return 0;
}
