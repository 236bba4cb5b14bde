gauge(1) "north quay" "Harbour manual"

; A comment.

# NAME

gauge - read the *height* of the _tide_, in \*centimetres\* (±1)

## Options

*-n* _count_
	Take this many readings.++
Then stop.

- ebb
- flood
	- spring
	- neap

. first
. second

[[ *day*
:- _time_
:] height
|  1
:  03:12
:  412

```
.gauge -n 4 \ 'twice'
```
