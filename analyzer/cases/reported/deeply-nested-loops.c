// Eight nested loops finish, and keep their bounds.

int main(void) {
    char hits[9] = {0};
    for (int a = 0; a < 2; a++)
        for (int b = 0; b < 2; b++)
            for (int c = 0; c < 2; c++)
                for (int d = 0; d < 2; d++)
                    for (int e = 0; e < 2; e++)
                        for (int f = 0; f < 2; f++)
                            for (int g = 0; g < 2; g++)
                                for (int h = 0; h < 2; h++)
                                    hits[a + b + c + d + e + f + g + h] = 1; // expect: buffer-overflow safe
    return 0;
}
