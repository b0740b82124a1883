\ sepopt: the vector formulation, separating, m = 2.
\ node 0 is 'a'
\ node 1 is 'b'
\ node 2 is 'c'
\ node 3 is 'd'
Minimize
 cost: + 0 one + 0 y_0_0 + 5 y_0_1 + 5 y_0_2 + 0 y_1_0 + y_1_1 + y_1_2 + 0 y_2_0
   + 2 y_2_1 + 2 y_2_2 + 4 y_2_3 + 0 y_3_0 + 3 y_3_1 + 3 y_3_2
Subject To
 r0: + one = 1
 r1: + y_0_0 + y_0_1 + y_0_2 = 1
 r2: + y_1_0 + y_1_1 + y_1_2 = 1
 r3: + y_2_0 + y_2_1 + y_2_2 + y_2_3 = 1
 r4: + y_3_0 + y_3_1 + y_3_2 = 1
 r5: + y_2_0 + y_3_0 <= 1
 r6: + y_2_1 + y_3_1 <= 1
 r7: + y_2_2 + y_3_2 <= 1
 r8: + y_0_0 + y_1_0 + y_2_0 <= 1
 r9: + y_0_1 + y_1_1 + y_2_1 <= 1
 r10: + y_0_2 + y_1_2 + y_2_2 <= 1
Binary
 one y_0_0 y_0_1 y_0_2 y_1_0 y_1_1 y_1_2 y_2_0 y_2_1 y_2_2 y_2_3 y_3_0 y_3_1 y_3_2
End
