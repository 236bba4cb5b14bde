// The kernel fills a buffer that the request only points to.
#define _DEFAULT_SOURCE
#include <net/if.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
int main(void) {
    struct ifreq *table = malloc(8 * sizeof *table);
    struct ifconf request = {.ifc_len = 8 * sizeof *table, .ifc_req = table};
    int channel = socket(AF_INET, SOCK_DGRAM, 0);
    if (!table || channel < 0 || ioctl(channel, SIOCGIFCONF, &request) < 0 || request.ifc_len == 0)
        return 1;
    if (table[0].ifr_name[0] == 'l') // expect: uninitialized safe
        return 2;
    return 0;
}
