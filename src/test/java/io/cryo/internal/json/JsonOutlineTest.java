package io.cryo.internal.json;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests what is kept of a request that is too large to be parsed. */
class JsonOutlineTest {
    private static JsonOutline read(String singleQuoted) {
        return JsonOutline.read(singleQuoted.replace('\'', '"'), Set.of("id"), 4, 2);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
                    {'data':{'id':9},'id':1,'other':2}  | [{id=1}]                 | false
                    {'id':[5],'data':[{'id':9}]}        | [{}]                     | false
                    {'id':'too long'}                   | [{id=null}]              | false
                    [{'id':'a'},7,[{'id':9}],{'id':2}]  | [{id="a"}, {id=2}]       | false
                    [{'id':1},{'id':2},{'id':3},{'id':4}] | [{id=1}, {id=2}, {}]   | false
                    'id'                                | []                       | false
                    {'id':1,'data':                     | [{id=1}]                 | true
                    """)
    void keepsOnlyTheShortScalarMembersOfEachMessage(String text, String kept, boolean isMalformed) {
        assertThat(read(text).objects()).hasToString(kept);
        assertThat(read(text).isMalformed()).isEqualTo(isMalformed);
    }

    @Test
    void stopsAtNestingThatIsTooDeep() {
        String nested = "[".repeat(Json.MAX_DEPTH) + "]".repeat(Json.MAX_DEPTH);

        assertThat(read("{'data':" + nested + "}").isMalformed()).isTrue();
    }
}
