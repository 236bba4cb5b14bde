// Functions without prototypes are called directly and through pointers.

extern int __VERIFIER_nondet_int(void);

static int scale();
static int (*indirect)() = scale;

int main(void) {
    int share = scale(8, 2);
    return share + indirect(8, __VERIFIER_nondet_int()) > 0;
}

static int scale(value, divisor)
int value;
char divisor;
{
    return value / divisor; // expect: division-by-zero bug
}
