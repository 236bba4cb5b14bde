%option noyywrap
%x REMARK
%{
static int depth;
%}
DIGIT [0-9]
NUMBER -?{DIGIT}+("."{DIGIT}{1,3})?
%%
{NUMBER}/cm return 1;
{DIGIT}{2}:{DIGIT}{2} return 2;
^day|ebb$ return 3;
(?i:flood) |
[[:alpha:]_]{-}[xyz]+ { return 4; }
"(" { depth = 1; BEGIN(REMARK); }
<REMARK>{
  ")" if (--depth == 0) BEGIN(INITIAL);
  [^)\x00]+ ;
  <<EOF>> return -1;
}
[ \t\n]+ /* nothing */
. ECHO;
%%
int main(void) { while (yylex() > 0) {} }
