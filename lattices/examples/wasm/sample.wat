(module
  (type $unary (func (param i32) (result i32)))
  (table 3 funcref)
  (elem (i32.const 0) $double $share $never)
  (global $last (mut i32) (i32.const 0))

  (func $double (type $unary) (i32.mul (local.get 0) (i32.const 2)))
  (func $share (type $unary) (i32.div_s (i32.const 100) (local.get 0)))
  (func $never (type $unary) (i32.div_s (local.get 0) (i32.const 0)))
  (func $first (result i32) (i32.const 1))

  ;; for (i = first(); i < 10; i++) last = table[i & 1](i); return last;
  (func (export "main") (result i32) (local $i i32)
    (local.set $i (call $first))
    (loop $next
      (global.set $last
        (call_indirect (type $unary) (local.get $i) (i32.and (local.get $i) (i32.const 1))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br_if $next (i32.lt_s (local.get $i) (i32.const 10))))
    (global.get $last)))
