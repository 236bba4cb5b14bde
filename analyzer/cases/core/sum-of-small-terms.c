// A short loop adds small terms.

int main(void) {
    int sum = 0, steps = 0;
    for (int i = 0; i < 10; i++) {
        sum += i; // expect: signed-overflow safe
        steps++; // expect: signed-overflow safe
    }
    return sum + steps > 0;
}
